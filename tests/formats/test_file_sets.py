"""A write that stops at any step leaves the old files, the new files, or a marker."""

import errno
import itertools
import os
import shutil

import pytest

import inpnet

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")


def town(size):
    network = inpnet.Network()
    network.add_reservoir("Lake", head=60, x=0, y=0)
    network.add_junction("A", elevation=size, x=100, y=0)
    network.add_pipe("P", "Lake", "A", length=size, diameter=0.2, roughness=120)
    return network


def sizes(path):
    network = inpnet.read(path)
    return network.junctions.loc["A", "elevation"], network.pipes.loc["P", "length"]


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def before_call(monkeypatch, function, number, action):
    real, calls = getattr(os, function), itertools.count()

    def patched(*args):
        if next(calls) == number:
            action()
        return real(*args)

    monkeypatch.setattr(os, function, patched)


@pytest.mark.parametrize("name", ["tables", "town.shp", "results"])
@pytest.mark.parametrize(
    ("function", "error"),
    [("replace", KeyboardInterrupt()), ("fsync", OSError(errno.ENOSPC, "No space left"))],
)
def test_a_failure_leaves_the_old_files(tmp_path, monkeypatch, name, function, error):
    def write(size):
        if name == "results":
            inpnet.simulate(town(size)).save(tmp_path / name)
        else:
            crs = "EPSG:27700" if (name, size) == ("town.shp", 1) else None
            inpnet.write(town(size), tmp_path / name, crs=crs)

    def fail():
        raise error

    write(1)
    before = contents(tmp_path)
    for number in 0, 1, 2, 9:
        with monkeypatch.context() as patch:
            before_call(patch, function, number, fail)
            with pytest.raises((KeyboardInterrupt, inpnet.InpnetError)):
                write(2)
        assert contents(tmp_path) == before
    write(2)
    assert contents(tmp_path).keys() == {file for file in before if file.suffix != ".prj"}


@pytest.mark.parametrize(
    ("name", "part"), [("tables", "tables/pipes.csv"), ("town.shp", "town_junctions.shp")]
)
def test_reading_tells_of_a_kill_until_the_next_write(tmp_path, monkeypatch, name, part):
    live, killed = tmp_path / "live", tmp_path / "killed"
    live.mkdir()
    inpnet.write(town(1), live / name)
    before_call(monkeypatch, "replace", 3, lambda: shutil.copytree(live, killed))
    inpnet.write(town(2), live / name)
    assert sizes(live / name) == (2, 2)
    for path in name, part:
        with pytest.raises(inpnet.InpnetError, match="was interrupted"):
            inpnet.read(killed / path)
    inpnet.write(town(3), killed / name)
    assert sizes(killed / name) == (3, 3)


def test_two_tables_that_are_one_file_are_refused(tmp_path):
    (tmp_path / "pipes.csv").symlink_to("junctions.csv")
    with pytest.raises(inpnet.InpnetError, match="a link"):
        inpnet.write(town(1), tmp_path)
