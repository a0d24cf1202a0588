import json
from dataclasses import dataclass

import pytest

from inpnet.cli import main

# By hand, 500 gpm in 1000 ft of 8 in pipe with C = 100 runs at 3.191 ft/s and loses 8.23 ft,
# which leaves (200 - 8.23 - 50) * 0.4333 = 61.43 psi.
ONE_PIPE = """\
[TITLE]
One pipe
[JUNCTIONS]
Town 50 500
[RESERVOIRS]
Lake 200
[PIPES]
Main Lake Town 1000 8 100
[TIMES]
Duration 2:00
[OPTIONS]
Units GPM
"""


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def inpnet(capsys):
    """Run the command in this process."""

    def run(*args):
        with pytest.raises(SystemExit) as stop:
            main([str(arg) for arg in args])
        return Outcome(stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def model(tmp_path):
    """Write the one-pipe model, with some of its text replaced."""

    def write(changes=None, *, name="model.inp", encoding="utf-8"):
        text = ONE_PIPE
        for old, new in (changes or {}).items():
            assert old in text
            text = text.replace(old, new)
        (tmp_path / name).write_text(text, encoding=encoding)
        return tmp_path / name

    return write
