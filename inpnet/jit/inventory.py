"""Finding every entry in a package, so that all can be compiled ahead of their use."""

from importlib import import_module
from pathlib import Path
from types import ModuleType

from inpnet.jit.entries import Entry


def entries_of(package: ModuleType) -> list[Entry]:
    """Import only the modules that define entries, since others may need an extra."""
    root, found = Path(package.__path__[0]), []
    for path in sorted(root.rglob("*.py")):
        if b"\n@entry" in path.read_bytes():
            parts = path.relative_to(root).with_suffix("").parts
            name = ".".join([package.__name__, *parts]).removesuffix(".__init__")
            members = vars(import_module(name)).values()
            found += [it for it in members if isinstance(it, Entry) and it.__module__ == name]
    return found
