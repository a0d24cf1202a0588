"""Every public name has a numpydoc docstring that covers its arguments and what it returns."""

import inspect
import re
from functools import cached_property
from importlib import import_module

import pytest

PACKAGES = "", ".design", ".equivalents", ".formats", ".metrics", ".plot", ".report", ".studies"
SECTION = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.MULTILINE)
NOTHING = None, "None", "NoReturn", "Never"


def public_objects():
    """Yield each exported function and class, and the methods and properties of the classes."""
    for package in PACKAGES:
        module = import_module(f"inpnet{package}")
        for name in module.__all__:
            exported = getattr(module, name)
            if callable(exported) or inspect.ismodule(exported):
                yield f"{module.__name__}.{name}", exported
            if inspect.isclass(exported):
                for member, value in members(exported):
                    yield f"{module.__name__}.{name}.{member}", value


def members(cls):
    for name in dir(cls):
        owner = next((base for base in cls.__mro__ if name in vars(base)), object)
        if name.startswith("_") or not owner.__module__.startswith("inpnet"):
            continue
        value = vars(owner)[name]
        if isinstance(value, property | cached_property):
            yield name, value
        elif inspect.isfunction(value) or isinstance(value, classmethod | staticmethod):
            yield name, getattr(cls, name)


def sections(documented):
    _, *parts = SECTION.split(inspect.getdoc(documented) or "")
    return dict(zip(parts[::2], parts[1::2], strict=True))


def entries(section):
    """Return the names that a section describes. An entry with no description does not count."""
    heads = re.findall(r"^(\S[^:\n]*).*\n +\S", section, re.MULTILINE)
    return {name.strip(" *\\") for head in heads for name in head.split(",")}


def arguments(function):
    return {name for name in inspect.signature(function).parameters if name != "self"}


def those(kind):
    return [pytest.param(value, id=name) for name, value in public_objects() if kind(value)]


@pytest.mark.parametrize("documented", those(lambda _: True))
def test_there_is_a_docstring(documented):
    text = (documented.__doc__ or "").strip()
    assert text
    assert not re.match(r"\w+\(.*\)$", text), "This is the signature that a dataclass is given."


@pytest.mark.parametrize("function", those(lambda it: callable(it) and not inspect.isclass(it)))
def test_a_function_describes_its_arguments_and_result(function):
    found = sections(function)
    assert entries(found.get("Parameters", "")) == arguments(function)
    if inspect.signature(function).return_annotation not in NOTHING:
        assert found.keys() & {"Returns", "Yields"}


@pytest.mark.parametrize(
    "cls", those(lambda it: inspect.isclass(it) and inspect.isfunction(it.__init__))
)
def test_a_class_describes_its_arguments(cls):
    """A class that only the library builds describes its attributes instead."""
    found = sections(cls) | sections(cls.__init__)
    parameters, attributes = (entries(found.get(it, "")) for it in ("Parameters", "Attributes"))
    wanted = {name for name in arguments(cls) if not name.startswith("_")}
    if parameters or hasattr(cls, "__dataclass_fields__"):
        assert wanted <= parameters | attributes
    elif wanted:
        assert attributes
