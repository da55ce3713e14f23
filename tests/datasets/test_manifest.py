"""The manifest accounts for every file, and a folder is checked against it."""

import os
import re
import shutil
import subprocess
import sys
from fnmatch import fnmatchcase
from pathlib import Path

import pytest

from datasets import manifest
from datasets.__main__ import main

ROOT = Path(__file__).parents[2]


def test_each_file_has_one_source_and_each_source_has_files():
    assert sum(len(each.checksums) for each in manifest.sets()) == len(manifest.checksums())
    for each in manifest.sets():
        patterns = [pattern for source in each.sources for pattern in source.files]
        matches = [[p for p in patterns if fnmatchcase(file, p)] for file in each.checksums]
        assert {len(own) for own in matches} == {1}, each.folder
        assert {own[0] for own in matches} == set(patterns), each.folder


def test_a_public_source_is_pinned():
    for source in (source for each in manifest.sets() for source in each.sources):
        assert bool(re.fullmatch(r"[0-9a-f]{40}|release \S+", source.commit)) == bool(
            source.repository
        )


def test_the_files_here_are_those_that_were_listed():
    for each in manifest.sets():
        manifest.located(each.folder)
    assert main(["--check"]) == 0


@pytest.fixture
def partial(shared, tmp_path, monkeypatch):
    """A folder with a whole set, one with a changed file and a stray one, and half of a third."""
    for name in ("formats/amti", "formats/dflow", "formats/xdf"):
        shutil.copytree(shared / name, tmp_path / name, copy_function=shutil.copyfile)
        (tmp_path / name).chmod(0o755)
    for name in ("record_module_events.txt", "stray.txt"):
        (tmp_path / "formats/dflow" / name).write_bytes(b"other")
    (tmp_path / "formats/xdf/minimal.xdf").unlink()
    monkeypatch.setenv(manifest.SETTING, str(tmp_path))
    return tmp_path


def test_the_check_says_what_is_wrong_and_where_to_get_it(partial, capsys):
    assert main(["--check"]) == 1
    told = capsys.readouterr().out
    assert (
        "xdf, missing: minimal.xdf\n    From https://github.com/xdf-modules/example-files at"
        in told
    )
    assert "dflow, differs: record_module_events.txt\n" in told
    assert "formats/amti" not in told
    assert f"1 of {len(manifest.sets())} sets" in told


def test_only_listed_files_of_whole_sets_are_read(partial):
    assert manifest.listed("formats/dflow/*") == [
        partial / "formats/dflow/record_module_events.txt"
    ]
    with pytest.raises(manifest.MissingSetError, match="lacks 1 of its 3 files"):
        manifest.located("formats/xdf/clock_resets.xdf")
    with pytest.raises(LookupError, match="no set"):
        manifest.located("formats/xdf2")


def test_a_part_without_its_set_gives_no_figure(partial, capsys):
    assert main(["feet"]) == 1
    out, err = capsys.readouterr()
    assert not out
    assert "feet was not measured" in err
    assert "formats/dflow differ" in err


@pytest.mark.parametrize(
    ("ci", "summary"), [("", "1 passed, 2 skipped"), ("1", "1 failed, 1 passed, 1 error")]
)
def test_a_test_skips_for_its_own_set_and_fails_in_ci(partial, ci, summary):
    (partial / "test_sets.py").write_text(
        "import pytest\n"
        "@pytest.fixture(scope='module')\n"
        "def xdf(shared): return shared / 'formats/xdf'\n"
        "def test_whole(shared): assert (shared / 'formats/amti').is_dir()\n"
        "def test_body(shared): shared / 'formats/xdf'\n"
        "def test_fixture(xdf): pass\n",
        encoding="utf-8",
    )
    command = [sys.executable, "-m", "pytest", "-p", "tests.conftest", "-rs", partial]
    environment = os.environ | {"CI": ci, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    told = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True).stdout
    assert summary in told
    assert "lacks 1 of its 3 files" in told
