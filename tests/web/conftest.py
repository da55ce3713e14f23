import pytest

from tests.web.client import serving


@pytest.fixture
def bench(tmp_path):
    """A workbench on an empty folder, and a client that has its token."""
    (folder := tmp_path / "lab").mkdir()
    with serving(folder) as client:
        yield client
