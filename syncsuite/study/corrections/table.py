"""A study's corrections as its table has them now, and adding one."""

import threading
from dataclasses import replace
from datetime import datetime
from itertools import count

from syncsuite.drivers.corrections import append_correction, read_corrections
from syncsuite.model import InputError, suggest
from syncsuite.model.correction import Correction, MalformedError
from syncsuite.protocol import load_settings
from syncsuite.study.editing import set_keys
from syncsuite.study.studyfile import Study, StudyFile

TABLE = "corrections.csv"

#: Two requests at once would give their rows one number.
_ADDING = threading.Lock()


def corrections_of(study: Study) -> list[Correction]:
    """Every row that the table has now, undos included."""
    return list(up_to_date(study).corrections)


def up_to_date(study: Study) -> Study:
    """With any corrections that were made since it was loaded, even the very first."""
    name = study.settings.corrections or load_settings(study.path, StudyFile).corrections
    if not name:
        return study
    settings = study.settings.model_copy(update={"corrections": name})
    return replace(study, settings=settings, corrections=(*read_corrections(study.folder / name),))


def add_correction(study: Study, correction: Correction) -> Correction:
    """Check it, give it its number and its time, and append it. Returns it as it is stored."""
    with _ADDING:
        study = up_to_date(study)
        name = study.settings.corrections or _free_name(study)
        correction = replace(
            correction,
            number=max((row.number for row in study.corrections), default=0) + 1,
            when=datetime.now().astimezone().isoformat(timespec="seconds"),
            by=_one_line(correction.by),
            why=_one_line(correction.why),
        )
        try:
            _check(study, correction)
        except MalformedError as problem:
            raise InputError(name, f"The correction {problem.cause}", problem.remedy) from None
        path = study.folder / name
        append_correction(path, correction)
        if not study.settings.corrections:
            try:
                set_keys(study.path, {("corrections",): name})
            except InputError:
                path.unlink()
                raise
        return read_corrections(path)[-1]


def _check(study: Study, correction: Correction) -> None:
    correction.checked()
    if correction.action == "test" and correction.name not in study.protocol.names:
        cause = f"names the test '{correction.name}', which is not in the protocol."
        raise MalformedError(cause, suggest(correction.name, study.protocol.names))
    if correction.undoes not in [None, *(row.number for row in study.corrections)]:
        raise MalformedError(f"undoes {correction.undoes}, which is no row.", "Choose another.")
    labels = (correction.participant, correction.visit, correction.file, correction.name)
    if not all(text.isprintable() or text == _one_line(text) for text in labels):
        raise MalformedError("has a name with a line break or a control character.", "Remove it.")


def _one_line(text: str) -> str:
    """Without the control characters and halves of letters that a table cannot hold."""
    kept = (c for c in " ".join(text.split()) if c >= " " and not "\ud800" <= c <= "\udfff")
    return "".join(kept).strip()


def _free_name(study: Study) -> str:
    """A table that the study file does not name is not in force, and must not become so."""
    names = (TABLE if n == 1 else TABLE.replace(".", f"-{n}.") for n in count(1))
    paths = (study.folder / name for name in names)
    return next(path.name for path in paths if not (path.exists() or path.is_symlink()))
