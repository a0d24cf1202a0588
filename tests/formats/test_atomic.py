import pytest

from inpnet import InpnetError
from inpnet.formats.files import replacing, write_bytes


def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "model.inp"
    path.write_text("old")

    def write_half():
        with replacing(path) as scratch:
            scratch.write_text("ne")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write_half()
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_links_and_permissions_survive(tmp_path):
    target, link = tmp_path / "target.inp", tmp_path / "link.inp"
    target.write_text("old")
    target.chmod(0o640)
    link.symlink_to(target)
    write_bytes(link, b"new")
    assert link.is_symlink()
    assert target.read_text() == "new"
    assert target.stat().st_mode & 0o777 == 0o640


def test_impossible_places_are_explained(tmp_path):
    with pytest.raises(InpnetError, match="folder does not exist"):
        write_bytes(tmp_path / "absent" / "model.inp", b"")
    with pytest.raises(InpnetError, match="is a folder"):
        write_bytes(tmp_path, b"")
