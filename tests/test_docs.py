"""Every example in the README and the manual runs, and prints what the page shows."""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest

from inpnet.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
BLOCK = re.compile(r"^```(pycon|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)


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
        assert not stop.value.code or "# exits 1" in command, f"{command}\n{err}"
        assert not shown or doctest.OutputChecker().check_output(shown, out, FLAGS), out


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


def test_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_table_of_changes_is_the_fixture():
    changes = (ROOT / "fixtures/town-changes.csv").read_text("utf-8")
    assert f"```csv\n{changes}```" in (ROOT / "docs/studies.md").read_text("utf-8")
