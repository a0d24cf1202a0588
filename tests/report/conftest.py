import pytest

from scripts.browser import CHROMIUM, chromium


@pytest.fixture(scope="module")
def browser():
    assert CHROMIUM, "Chromium is not on PATH"
    with chromium() as browser:
        yield browser
