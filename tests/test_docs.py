"""The manual's examples run as shown, its links work, and its reference pages are complete."""

import ast
import doctest
import re
import shlex
import shutil
from dataclasses import fields
from importlib import import_module
from inspect import ismodule
from pathlib import Path

import numpy as np
import pytest
import typer

import inpnet
from inpnet.cli import main
from inpnet.cli.app import app
from inpnet.formats.inp.settings import SETTINGS
from inpnet.model.options import Options, Times

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
BLOCK = re.compile(r"^```(pycon|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)
SUBPACKAGES = [name for name in inpnet.__all__ if ismodule(getattr(inpnet, name))]
PUBLIC_MODULES = ["inpnet", *(f"inpnet.{name}" for name in SUBPACKAGES)]


def manual(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def table_rows(text, heading):
    """Return the cells of each row of every table whose first column has this heading."""
    tables = re.findall(rf"^\| {heading} \|.*\n.*\n((?:\|.*\n)+)", text, re.MULTILINE)
    rows = "".join(tables).splitlines()
    return [[cell.strip() for cell in row.split("|")[1:-1]] for row in rows]


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """A folder with the files that examples may use."""
    demo = ROOT / "inpnet/cli/demo.inp"
    shutil.copytree(ROOT / "fixtures", tmp_path / "fixtures")
    (tmp_path / "inpnet/cli").mkdir(parents=True)
    shutil.copy(demo, tmp_path / "inpnet/cli")
    shutil.copy(demo, tmp_path / "town.inp")
    monkeypatch.chdir(tmp_path)


def run_commands(block, capsys):
    for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
        command, _, shown = example.partition("\n")
        program, *arguments = shlex.split(command, comments=True)
        assert program == "inpnet", f"put {command!r} in an sh block"
        with pytest.raises(SystemExit) as stop:
            main(arguments)
        out, err = capsys.readouterr()
        assert (stop.value.code or 0) == int("# exits 1" in command), f"{command}\n{err}"
        assert not shown or doctest.OutputChecker().check_output(shown, out.lstrip(), FLAGS), out


@pytest.mark.usefixtures("clone")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, capsys):
    names, report = {}, []
    for language, block in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "console":
            run_commands(block, capsys)
        else:
            examples = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
            doctest.DocTestRunner(verbose=False, optionflags=FLAGS).run(
                examples, out=report.append, clear_globs=False
            )
            names = examples.globs
    assert not report, "".join(report)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            slugs = [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
            assert anchor in slugs, f"{target}#{anchor}"


def test_the_contents_and_the_site_list_every_page_in_one_order():
    contents = re.findall(r"^- \[.*?\]\((.*?)\)", manual("index.md"), re.MULTILINE)
    nav = re.findall(r"^ +- (\S+\.md)$", (ROOT / "mkdocs.yml").read_text("utf-8"), re.MULTILINE)
    assert contents == nav
    assert sorted(["index.md", *contents]) == sorted(page.name for page in PAGES[1:])


def test_the_table_of_changes_is_the_fixture():
    changes = (ROOT / "fixtures/town-changes.csv").read_text("utf-8")
    assert f"```csv\n{changes}```" in manual("studies.md")


def test_every_command_is_listed():
    listed = re.findall(r"^\| \[`inpnet ([\w-]+)", manual("commands.md"), re.MULTILINE)
    assert set(listed) == set(typer.main.get_command(app).commands)


def test_the_api_page_has_a_section_for_each_public_module():
    assert set(re.findall(r"^## (.*)", manual("api.md"), re.MULTILINE)) == set(PUBLIC_MODULES)


@pytest.mark.parametrize("module", PUBLIC_MODULES)
def test_the_api_page_lists_exactly_the_public_names(module):
    section = manual("api.md").split(f"\n## {module}\n")[1].split("\n## ")[0]
    summarised = [row[0].strip("`") for row in table_rows(section, "Name")]
    generated = re.findall(r"^::: (.*)", section, re.MULTILINE)
    assert sorted(summarised) == sorted(set(import_module(module).__all__) - set(SUBPACKAGES))
    assert generated == [f"{module}.{name}" for name in summarised]


def four_figures(value):
    return float(f"{value:.4g}") if isinstance(value, float) else value


@pytest.mark.parametrize(("heading", "group"), [("Option", Options), ("Time", Times)])
def test_every_setting_is_listed_with_its_default(heading, group):
    rows = table_rows(manual("options.md"), heading)
    shown = {row[0].strip("`"): ast.literal_eval(row[3].strip("`")) for row in rows}
    assert shown == {field.name: four_figures(field.default) for field in fields(group)}


def test_every_setting_is_listed_with_its_keyword():
    rows = table_rows(manual("options.md"), "(?:Option|Time)")
    shown = {name.strip("`"): keyword for name, keyword, *_ in rows}
    for setting in SETTINGS:
        section = "" if setting.section in ("OPTIONS", "TIMES") else f" in [{setting.section}]"
        assert shown[setting.name] == f"`{setting.label}`{section}"


def run_cell(cell, names):
    """Run a table cell's line of Python, and return its value if it has one."""
    code = cell.strip("`")
    return (eval if isinstance(ast.parse(code).body[0], ast.Expr) else exec)(code, names)


@pytest.mark.usefixtures("clone")
@pytest.mark.filterwarnings("ignore:FigureCanvasAgg is non-interactive")
def test_each_line_beside_wntr_gives_what_wntr_gives():
    wntr_names, inpnet_names = {}, {}
    rows = table_rows(manual("coming-from-wntr.md"), "Task")
    for task, wntr_line, inpnet_line in rows:
        expected, found = run_cell(wntr_line, wntr_names), run_cell(inpnet_line, inpnet_names)
        if expected is None or isinstance(expected, list):
            assert found == expected, task
        else:
            np.testing.assert_allclose(found, expected, rtol=2e-3, err_msg=task)
    assert "Spur" in inpnet.read("new.inp").pipes.index
