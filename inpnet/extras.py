"""Libraries that are installed only with one of inpnet's extras."""

from importlib import import_module
from types import ModuleType

from inpnet.errors import InpnetError


def require(module: str, extra: str) -> ModuleType:
    """Import a module, or say how to install the extra that brings it."""
    try:
        return import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        is_absent = isinstance(error, ModuleNotFoundError) and error.name == package
        state = "is not installed" if is_absent else f"cannot be imported ({error})"
        raise InpnetError(
            f"This needs {package}, which {state}. "
            f'In your clone of inpnet, run: pip install ".[{extra}]"'
        ) from error
