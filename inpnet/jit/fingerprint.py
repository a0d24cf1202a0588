"""A hash of all the source that can reach a kernel.

Numba freezes callees and constants into machine code, but watches only the entry's own file.
"""

import re
import sys
from collections.abc import Iterator
from functools import cache
from hashlib import sha256
from pathlib import Path

# Patterns, because parsing the modules would take longer than loading their machine code.
_NOT_RUN_ON_IMPORT = re.compile(r"\n(?:def |if TYPE_CHECKING:).*(?:\n+[ )].*)*")
_METHOD = re.compile(r"\n    def .*(?:\n+    [ )].*)*")
_IMPORT = re.compile(r"\n *(?:from ([\w.]+) )?import (\([^)]*|.*)")


def fingerprint(module: str) -> str:
    """Hash a module and all that it imports from its package. Raise OSError if it has no source."""
    digest = sha256()
    for name in sorted(sources_of(module)):
        digest.update(_read(name)[0])
    return digest.hexdigest()


def sources_of(module: str) -> set[str]:
    """Return a module and those of its package that it imports, directly or through others."""
    found, waiting = set(), [module]
    while waiting:
        if (name := waiting.pop()) not in found:
            found.add(name)
            waiting += _read(name)[1]
    return found


@cache
def _read(module: str) -> tuple[bytes, set[str]]:
    """Return a module's hash and imports. It is read once, as Python reads it once."""
    if not (path := _path_of(module)):
        raise FileNotFoundError(f"{module} has no source file")
    source = path.read_bytes()
    package = module if path.stem == "__init__" else module.rpartition(".")[0]
    top = module.partition(".")[0]
    text = source.decode(errors="replace").replace("\r", "")
    imports = {name for name in _imports(text, package) if name.partition(".")[0] == top}
    # `from a import b` takes either the module a.b or a name in a.
    modules = {name if _path_of(name) else name.rpartition(".")[0] for name in imports}
    return sha256(source).digest(), set(filter(_path_of, modules))


def _imports(text: str, package: str) -> Iterator[str]:
    """Yield the full dotted name of each thing that is imported outside a function."""
    text = _METHOD.sub("", _NOT_RUN_ON_IMPORT.sub("", "\n" + text))
    for origin, names in _IMPORT.findall(re.sub("#.*", "", text)):
        if dots := len(origin) - len(origin.lstrip(".")):
            origin = f"{package.rsplit('.', dots - 1)[0]}.{origin[dots:]}".rstrip(".")
        for name in re.findall(r"([\w.*]+)(?: as \w+)?", names):
            yield f"{origin}.{name}" if origin else name


def _path_of(module: str) -> Path | None:
    return _modules_in(module.rpartition(".")[0] or module).get(module)


@cache
def _modules_in(package: str) -> dict[str, Path]:
    """Return the source files of a package and of its direct members, imported yet or not."""
    top, *parts = package.split(".")
    file = Path(getattr(sys.modules.get(top), "__file__", None) or "")
    if file.name != "__init__.py":
        return {top: file} if file.suffix == ".py" and not parts else {}
    folder = file.parent.joinpath(*parts)
    if not folder.is_dir():
        return {}
    files = {path.stem: path for path in folder.glob("*.py")}
    files |= {path.parent.name: path for path in folder.glob("*/__init__.py")}
    return {f"{package}.{name}".removesuffix(".__init__"): path for name, path in files.items()}
