import shutil
from pathlib import Path

import pytest

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.txt"))
collect_ignore = ["store.py"]  # which can be imported on Linux only


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request, tmp_path):
    """A copy of one release's files, which a test may write into."""
    return shutil.copytree(request.param, tmp_path / "release")
