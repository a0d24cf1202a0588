"""The check that every command makes of its output, before any long work."""

from collections.abc import Callable, Iterable
from pathlib import Path

from inpnet.cli.options import bad_usage


def check_output(
    output: Path | None,
    flag: str,
    *suffixes: str,
    writes: Callable[[Path], Iterable[Path]] = lambda path: [path],
    model: Path | None = None,
    **tables: Path | None,
) -> None:
    """Refuse an output that has nowhere to go, or would change the model or another input.

    With no `suffixes` any will do, and a name without one is a folder that will be made.
    `writes` lists the files that the output's name stands for.
    """
    if output is None:
        return
    try:
        # The name itself comes first, since `writes` may refuse its suffix.
        _protect(output, [output], flag, model, tables)
        _protect(output, list(writes(output)), flag, model, tables)
        _check_place(output, flag, suffixes)
    except OSError as error:
        raise bad_usage(f"{output} cannot be written: {error.strerror}.", flag) from None


def check_model_output(output: Path | None, flag: str, **inputs: Path | None) -> None:
    """Check an output that is a model, in any format."""
    from inpnet.formats.footprint import files_of_model

    check_output(output, flag, writes=files_of_model, **inputs)


def _protect(
    output: Path, files: list[Path], flag: str, model: Path | None, tables: dict[str, Path | None]
) -> None:
    from inpnet.formats.footprint import find_part_of_model, is_same_file

    for noun, table in tables.items():
        if table and any(is_same_file(file, table) for file in files):
            raise bad_usage(f"that would overwrite the {noun}, {table}.", flag)
    if model is None or not model.exists():
        return
    # A folder is not itself replaced, so it may take files that are no part of the model in it.
    part = find_part_of_model((file for file in files if not file.is_dir()), model)
    if part is None:
        return
    if is_same_file(part, model):
        raise bad_usage(f"that would overwrite the model, {model}.", flag)
    harm = f"overwrite {part}, which is" if part.exists() else f"add {part}, which would pass for"
    other = "folder" if output.is_dir() else "name"
    raise bad_usage(f"that would {harm} part of the model, {model}. Use another {other}.", flag)


def _check_place(output: Path, flag: str, suffixes: tuple[str, ...]) -> None:
    if suffixes and output.suffix.lower() not in suffixes:
        raise bad_usage(f"{output} must end in {' or '.join(suffixes)}.", flag)
    if suffixes and output.is_dir():
        raise bad_usage(f"{output} is a folder. Name a file.", flag)
    if output.suffix[1:].isalpha():
        if not output.parent.is_dir():
            raise bad_usage(f"the folder {output.parent} does not exist.", flag)
        return
    for folder in (output, *output.parents):
        if folder.exists() and not folder.is_dir():
            raise bad_usage(f"{folder} is a file. Name a folder for the CSV files.", flag)
