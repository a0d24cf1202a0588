import pytest

from inpnet import InpnetError
from inpnet.extras import require


def test_a_missing_library_gives_the_install_command():
    assert require("json", "gis").__name__ == "json"
    with pytest.raises(InpnetError, match=r'not installed.*pip install "\.\[gis\]"'):
        require("no_such_library.part", "gis")
