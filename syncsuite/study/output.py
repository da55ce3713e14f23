"""The folder of results: telling it from the lab's own files, and checking it before the work."""

import tempfile
from pathlib import Path

from syncsuite.model import InputError
from syncsuite.report.csv_tables import COLUMNS

SESSIONS = "sessions"
REPORT, PDF = "report.html", "report.pdf"
#: The folder of figures, and the record of which files in it a run wrote.
FIGURES, FIGURES_RECORD = "figures", ".figures.sha256"


def holds_results(folder: Path) -> bool:
    """Whether a run has written here, and the folder is not also a study's own."""
    is_study = any(folder.glob("*.toml"))
    return not is_study and (folder / SESSIONS).is_dir() and (folder / REPORT).is_file()


def check_output(folder: Path) -> None:
    """Refuse now what would fail after the analysis, and leave old results mixed with new."""
    tables = [path for name in COLUMNS if (path := folder / f"{name}.csv").exists()]
    if tables and not (folder / SESSIONS).is_dir():
        cause = "It would be overwritten, and was not written by a run."
        raise InputError(tables[0], cause, "Move it, or choose another --out.")
    for path in (*tables, folder / REPORT, folder / PDF):
        try:
            path.open("r+b").close()
        except (FileNotFoundError, NotADirectoryError):
            continue
        except OSError:
            cause = "It cannot be replaced, because it is open in another program or is read-only."
            raise InputError(path, cause, "Close it there and run again.") from None
    try:
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        cause = f"Results cannot be written there: {error.strerror}."
        raise InputError(folder, cause, "Choose another --out.") from None
