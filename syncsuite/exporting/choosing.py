"""Finding the sessions and the trials that a user names."""

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path

from syncsuite.drivers.source import FilePath
from syncsuite.exporting.aligned import AlignedTrial, UnexportableError, align, is_called
from syncsuite.model import InputError, Trial
from syncsuite.session import Session, read_outline, read_session
from syncsuite.session.atomic import UNFINISHED

_log = logging.getLogger("syncsuite")


def outlines_in(sources: Sequence[FilePath]) -> Mapping[Path, Session]:
    """Each session's outline, in an order that does not depend on how they were given."""
    paths = {path.resolve(): path for source in sources for path in _session_files(Path(source))}
    if not paths:
        raise InputError("sessions", "None was given.", "Give a run's folder of results.")
    found: dict[tuple[str, str], tuple[Path, Session]] = {}
    for path in paths.values():
        visit = read_outline(path)
        if (key := (visit.participant.name, visit.visit)) in found:
            cause = f"It is of the same participant and visit as {found[key][0]}."
            raise InputError(path, cause, "Export them into different folders.")
        found[key] = path, visit
    return dict(found[key] for key in sorted(found))


def aligned_trial(session: FilePath, name: str, rate_hz: float | None) -> AlignedTrial:
    """The one resolved trial with this number or test, on its reference's clock."""
    chosen = _only(session, trials_called(session, read_outline(session).trials, name))
    try:
        aligned = align(read_session(session), chosen, rate_hz)
    except UnexportableError as error:
        raise InputError(session, f"Trial {chosen.name} cannot be read.", str(error)) from None
    for device, reason in aligned.left_out.items():
        _log.warning("Trial %s lacks the device '%s'. %s", chosen.name, device, reason)
    return aligned


def _session_files(source: Path) -> list[Path]:
    if not source.is_dir():
        return [source]
    folder = source / "sessions" if (source / "sessions").is_dir() else source
    paths = [p for p in folder.glob("*.h5") if not (p.match(UNFINISHED) or p.match("._*"))]
    if not paths:
        raise InputError(source, "It holds no sessions.", "Give the folder that `run` wrote.")
    return sorted(paths)


def trials_called(source: FilePath, trials: Sequence[Trial], name: str) -> list[Trial]:
    if called := [trial for trial in trials if is_called(trial, name)]:
        return called
    numbers = sorted({trial.name for trial in trials})
    tests = sorted({trial.test for trial in trials if trial.test})
    remedy = f"There are: {', '.join(numbers + tests) or 'none'}."
    raise InputError(source, f"No trial has the number or the test '{name}'.", remedy)


def _only(session: FilePath, trials: Sequence[Trial]) -> Trial:
    """The one that is resolved. An excluded attempt does not make a test's name ambiguous."""
    resolved = [trial for trial in trials if trial.status != "excluded"]
    if not resolved:
        cause = " ".join(f"Trial {t.name} was excluded. {' '.join(t.flags)}" for t in trials)
        remedy = "If you know better, overrule it under [[trials]] in the study file and run again."
        raise InputError(session, cause.strip(), remedy)
    if len(resolved) > 1:
        cause = f"It has {len(resolved)} trials of {resolved[0].test}."
        remedy = f"Give one of their numbers: {', '.join(trial.name for trial in resolved)}."
        raise InputError(session, cause, remedy)
    return resolved[0]
