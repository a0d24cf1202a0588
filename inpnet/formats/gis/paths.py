"""Keeping GDAL to the file that is meant.

pyogrio takes a path for a URL, in which `!` parts an archive from its member and `;` starts
parameters. So GDAL writes only in a scratch folder, and reads a copy of a file with such a path.
"""

import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from inpnet.errors import InpnetError

SHAPEFILE_PARTS = ".shp", ".shx", ".dbf", ".cpg", ".prj", ".qix", ".sbn", ".sbx"
_DATABASE_LOGS = "-wal", "-shm", "-journal"
_MISREAD = re.compile(r"^/vsi|^//|^/.*\\|[!;?\x00-\x1f\ud800-\udfff]")


def shapefile_parts(path: Path) -> list[Path]:
    """List the files that make up one shapefile, whatever the case of their suffixes."""
    files = sorted(path.parent.iterdir()) if path.parent.is_dir() else []
    return [f for f in files if f.stem == path.stem and f.suffix.lower() in SHAPEFILE_PARTS]


def database_logs(path: Path) -> list[Path]:
    """Name the files in which SQLite may keep changes to a GeoPackage."""
    return [Path(f"{path}{ending}") for ending in _DATABASE_LOGS]


@contextmanager
def scratch_folder() -> Iterator[Path]:
    with TemporaryDirectory() as folder:
        if _MISREAD.search(folder):
            raise InpnetError(
                f"GDAL cannot work in the temporary folder {Path(folder).parent}. "
                "Set TMPDIR to a folder with a plainer name."
            )
        yield Path(folder)


@contextmanager
def reachable(path: Path) -> Iterator[Path]:
    """Yield a path at which GDAL will read this file's contents."""
    path = path.absolute()
    is_shapefile = path.suffix.lower() == ".shp"
    # GDAL opens town.shp when asked for town.SHP.
    if not _MISREAD.search(str(path)) and (not is_shapefile or path.suffix == ".shp"):
        yield path
        return
    with scratch_folder() as folder:
        copy = folder / f"copy{path.suffix.lower()}"
        if is_shapefile:
            sources = {copy.with_suffix(f.suffix.lower()): f for f in shapefile_parts(path)}
        else:
            sources = dict(zip(database_logs(copy), database_logs(path.resolve()), strict=True))
        try:
            for target, source in (sources | {copy: path}).items():
                if source.exists():
                    shutil.copyfile(source, target)
        except OSError as error:
            raise InpnetError(f"{path} cannot be read: {error.strerror or error}.") from None
        yield copy
