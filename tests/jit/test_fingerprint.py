import ast
import sys
from pathlib import Path

import pytest

import inpnet
from inpnet.jit import fingerprint


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("import a.b as c, d", {"a.b", "d"}),
        ("from a import (\n    b,  # (why)\n    c as d,\n)", {"a.b", "a.c"}),
        ("from . import b\nfrom ..c import *", {"top.inner.b", "top.c.*"}),
        ("try:\n    import a\nexcept ImportError:\n    import b", {"a", "b"}),
        ("def f(\n    x,\n):\n\n    import a\n\n\nimport b", {"b"}),
        ("class C:\n    def f(self):\n        import a\n    import b", {"b"}),
        ("if TYPE_CHECKING:\n    import a\nelse:\n    import b", {"b"}),
    ],
)
def test_imports_that_run_with_the_module_are_found(text, expected):
    assert set(fingerprint._imports(text, "top.inner")) == expected


def test_it_finds_every_import_that_pythons_parser_finds():
    root = Path(inpnet.__file__).parent
    for path in root.rglob("*.py"):
        module = ".".join(path.relative_to(root.parent).with_suffix("").parts)
        found = fingerprint.sources_of(module.removesuffix(".__init__"))
        for node in ast.parse(path.read_bytes()).body:
            if isinstance(node, ast.ImportFrom) and node.module.startswith("inpnet"):
                for alias in node.names:
                    assert {node.module, f"{node.module}.{alias.name}"} & found, path


def test_the_solver_depends_on_the_units_but_not_on_the_file_formats():
    sources = fingerprint.sources_of("inpnet.hydraulics.timestep")
    assert {"inpnet.units", "inpnet.hydraulics.ldl", "inpnet.jit.structs"} <= sources
    assert not [name for name in sources if name.startswith("inpnet.formats")]


def test_a_module_without_source_has_no_fingerprint():
    with pytest.raises(OSError, match="no source"):
        fingerprint.fingerprint(sys.__name__)
