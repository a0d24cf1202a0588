import gzip

import pytest

import inpnet
from inpnet import InpnetError
from inpnet.formats import files
from inpnet.formats.files import replacing, write_bytes
from tests.formats.support import SMALL, assert_same_model, read_quietly, saved

ACCENTED = SMALL.replace("J2", "Château")


@pytest.mark.parametrize(
    "data",
    [
        ACCENTED.encode("utf-8-sig"),
        ACCENTED.encode("utf-16"),
        ACCENTED.encode("utf-16-be"),
        ACCENTED.encode("utf-16-le"),
        ACCENTED.encode("utf-32"),
        ACCENTED.encode("cp1252"),
        ACCENTED.replace("\n", "\r\n").encode(),
        ACCENTED.replace("\n", "\r").encode(),
        ACCENTED.replace(" ", "\t").encode(),
        ACCENTED.encode() + b"\x1a",
        ACCENTED.encode() + b"\0" * 500,
        ACCENTED.encode("utf-16") + b"\x1a",
    ],
    ids=range(12),
)
def test_however_it_was_saved_it_is_the_same_model(tmp_path, data):
    clean = inpnet.read(saved(tmp_path, ACCENTED, "clean.inp"))
    assert_same_model(read_quietly(saved(tmp_path, data)), clean)


def test_a_guessed_code_page_is_announced_and_can_be_overridden(tmp_path):
    path = saved(tmp_path, SMALL.replace("J2", "Узел").encode("cp1251"))
    with pytest.warns(inpnet.InpnetWarning, match="read as cp1252"):
        inpnet.read(path)
    assert "Узел" in inpnet.read(path, encoding="cp1251").junctions.index
    with pytest.raises(inpnet.InpnetError, match="line 3: this is not utf-8"):
        inpnet.read(path, encoding="utf-8")
    with pytest.raises(inpnet.InpnetError, match="not a text encoding"):
        inpnet.read(path, encoding="klingon")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b" \r\n", "is empty"),
        (bytes(range(256)) * 4, "binary"),
        (SMALL.replace("J2 12", "J2\0 12").encode(), "line 3: a NUL byte"),
        (gzip.compress(SMALL.encode()), "gzip"),
        (b"[JUNCTIONS]\nJ 1 2\n[CONDUITS]\nC J K 1\n", "SWMM"),
        (b"*HEADING\n*NODE\n1, 0., 0.\n", "not an EPANET model"),
    ],
    ids=range(7),
)
def test_other_files_are_named_for_what_they_are(tmp_path, data, message):
    with pytest.raises(inpnet.InpnetError, match=message):
        inpnet.read(saved(tmp_path, data))


def test_missing_files_and_folders(tmp_path):
    with pytest.raises(inpnet.InpnetError, match="does not exist"):
        inpnet.read(tmp_path / "absent.inp")
    (tmp_path / "folder.inp").mkdir()
    with pytest.raises(inpnet.InpnetError, match="is a folder"):
        inpnet.read(tmp_path / "folder.inp")


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ("inpnet.formats.files.MAX_FILE_BYTES", "limit of 4 bytes"),
        ("inpnet.formats.inp.tokenizer.MAX_LINE_LENGTH", "limit of 4 characters"),
        ("inpnet.formats.inp.reader.elements.MAX_ELEMENTS", "limit of 4 nodes and links"),
    ],
)
def test_limits(tmp_path, monkeypatch, limit, message):
    monkeypatch.setattr(limit, 4)
    with pytest.raises(inpnet.InpnetError, match=message):
        inpnet.read(saved(tmp_path, SMALL))


@pytest.mark.parametrize(
    "data", [b"\xef\xbb\xbfa\r\nb\n", b"caf\xe9\x81\n", b"a\n\x1a\r\n", b"a\n\0\0"]
)
def test_decoded_text_encodes_to_the_same_bytes(data):
    decoded = files.decode(data, "sample")
    assert decoded.encode(decoded.text) == data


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
