"""The verdict on each trial, in words: ok, flagged or excluded."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from syncsuite.model import Clock, Span, Trial
from syncsuite.model.signal import overlap_s
from syncsuite.sync.match.evidence import Evidence, evidence_of
from syncsuite.sync.methods.search import METHODS_DIFFER_S
from syncsuite.sync.visit.alignment import Aligned, align, not_worn
from syncsuite.sync.visit.choices import choices_of
from syncsuite.sync.visit.cues import Cue, MotorDelay
from syncsuite.sync.visit.identity import identify
from syncsuite.sync.visit.locate import Placement
from syncsuite.sync.visit.setup import Visit
from syncsuite.sync.visit.timeline import SHARED_WALKING, Timeline

#: A delay this far from the visit's usual one is not the motor's doing.
ODD_DELAY_S = 0.15
#: An attempt that is shorter than this share of the repeat that follows it was aborted.
ABORTED_SHARE = 0.75
DUPLICATE = "It is a duplicate of"
WAS_DISCARDED = "The log says that it was discarded."


@dataclass(frozen=True)
class Start:
    """The reference's clock on the master's, and the method that found it.

    ``origin_s`` is when the capture was started, on its own clock.
    """

    clock: Clock
    method: str
    origin_s: float

    @property
    def time_s(self) -> float:
        """When the capture was started, on the master's clock."""
        return self.clock.apply(self.origin_s)

    @property
    def ci95_s(self) -> float:
        return self.clock.ci95_at(self.origin_s)


@dataclass(frozen=True)
class _Row:
    """A trial before it has its number. ``span_s`` is its place on the clock ``where``."""

    trial: Trial
    where: str | None = None
    span_s: Span = (0.0, 0.0)
    evidence: tuple[Evidence, ...] = ()
    cue: Cue | None = None

    def flagged(self, flag: str) -> "_Row":
        trial = replace(self.trial, status="flagged", flags=(*self.trial.flags, flag))
        return replace(self, trial=trial)


def make_trials(
    visit: Visit,
    timeline: Timeline,
    placements: Sequence[Placement],
    starts: Mapping[Placement, Start],
    cues: Mapping[Placement, Cue],
    spare: Sequence[Cue],
    delays: Mapping[Placement, MotorDelay],
) -> tuple[list[Trial], dict[str, tuple[Evidence, ...]]]:
    """One trial for every capture and every spare cue, in order of time, with their evidence."""
    aligned = {p: align(p, timeline, starts[p].clock if p in starts else None) for p in placements}
    for placement, own in aligned.items():
        own.flags += [
            reason
            for unit, reason in own.absent.items()
            if not (own.alignments and not_worn(unit, placement, aligned))
        ]
    rows = [
        _captured(visit, timeline, p, aligned[p], starts.get(p), cues.get(p, Cue()), delays[p])
        for p in placements
    ]
    rows += [_uncaptured(visit, cue) for cue in spare]
    rows.sort(key=lambda row: (row.where is None, row.where or "", round(row.span_s[0])))
    rows = _flag_pieces(_flag_aborted(_exclude_duplicates(rows)))
    trials = [replace(row.trial, name=f"{number:02}") for number, row in enumerate(rows, 1)]
    return trials, {trial.name: row.evidence for trial, row in zip(trials, rows, strict=True)}


def _captured(
    visit: Visit,
    timeline: Timeline,
    placement: Placement,
    aligned: Aligned,
    start: Start | None,
    cue: Cue,
    delay: MotorDelay,
) -> _Row:
    capture, ruling = placement.capture, placement.capture.ruling
    alignments, device_flags = aligned.alignments, aligned.flags
    unheard = start is not None and visit.master is not None and not timeline.covers(start.time_s)
    on_master = (start is not None and not unheard) or cue != Cue()
    identity = identify(
        replace(visit, motor=visit.motor and not unheard), cue, capture, on_master=on_master
    )
    flags = [*identity.flags, *placement.flags, *_timing_flags(placement, start, cue, delay)]
    if unheard:
        flags.append("The master was not recording then, or its clock had been reset.")
    if not alignments:
        flags += device_flags if start else [_why_unplaced(placement)]
    else:
        flags += device_flags
        if start is None and not capture.train and (visit.motor or visit.log is not None):
            flags.append(
                "It is not on the master's clock, so neither code nor log can vouch for it."
            )
        if identity.test is None and not capture.movement:
            flags.append("Nothing says which test it is. Give its `test` in the study file.")
    if discarded := cue.discarded and not ruling.test:
        flags.insert(0, WAS_DISCARDED)
    if ruling.exclude:
        flags.insert(0, f"Excluded in the study file: {ruling.exclude}")
    if not alignments and identity.test_source == "movement":
        identity = replace(identity, test=None, test_source=None)
    resolved = alignments and identity.test and not (ruling.exclude or discarded)
    trial = replace(
        identity,
        status="excluded" if not resolved else "flagged" if flags else "ok",
        flags=tuple(dict.fromkeys(flags)),
        residuals_s=_residuals(placement, cue),
        alignments=alignments,
        overruled=bool(ruling.exclude or ruling.start_s is not None or (ruling.test and cue.test)),
    )
    return _timed(_Row(trial, evidence=_evidence(placement), cue=cue), placement, start, timeline)


def _timed(row: _Row, placement: Placement, start: Start | None, timeline: Timeline) -> _Row:
    """Add the start. With no master's clock, it is on that of the file which holds the trial."""
    where: str | None = ""
    reported = start is not None or timeline.master is None
    if start is None:
        if not (alignments := row.trial.alignments):
            return row
        routes, fix = list(placement.given.items()), placement.deciding
        routes += [(fix.unit, fix.route)] if fix and fix.route else []
        routes.sort(key=lambda pair: pair[1].method == SHARED_WALKING)
        name, method = next(
            ((unit.name, route.method) for unit, route in routes if unit.name in alignments),
            (next(iter(alignments)), "same clock"),
        )
        alignment = alignments[name]
        start = Start(alignment.clock.inverse(), method, placement.capture.origin_s)
        where = f"{alignment.recording} {alignment.stretch}"
    trial = replace(row.trial, method=start.method)
    if reported:
        measured = start.method not in ("study file", "same clock")
        ci95_s = start.ci95_s if measured else None
        trial = replace(trial, start_s=start.time_s - start.origin_s, ci95_s=ci95_s)
    first_s, last_s = map(start.clock.apply, placement.capture.recording.span_s)
    return replace(row, trial=trial, where=where, span_s=(first_s, last_s))


def _uncaptured(visit: Visit, cue: Cue) -> _Row:
    trial = identify(visit, cue, None, on_master=True)
    missing = f"No reference file was found for this {'pulse train' if cue.train else 'log entry'}."
    flags = (WAS_DISCARDED if cue.discarded else missing, *trial.flags)
    return _Row(replace(trial, flags=flags), "", (cue.time_s, cue.time_s))


def _timing_flags(
    placement: Placement, start: Start | None, cue: Cue, delay: MotorDelay
) -> list[str]:
    if start is None:
        return []
    found = placement.deciding.onto_master if placement.deciding else None
    if start.method == "study file" and found:
        off_s = start.time_s - found.apply(start.origin_s)
        if abs(off_s) > METHODS_DIFFER_S + found.ci95_at(start.origin_s):
            return [
                f"Its `start_s` in the study file is {off_s:+.3f} s from where the signals put it."
            ]
    if start.method == "pulse":
        why = "The signals could not place it, and it was paired with the only train that suits it."
        if placement.found:
            why = "The device that it was found in is only loosely on the master's clock."
        how = "the pulse onset less the motor's usual delay"
        if placement.capture.train:
            how = "set by the same pulses in its TTL channel"
        return [f"{why} Its start is {how}, within {start.ci95_s * 1e3:.0f} ms."]
    delay_s = cue.time_s - start.time_s
    if cue.timed and abs(delay_s - delay.typical_s) > ODD_DELAY_S + start.ci95_s:
        if placement.capture.train:
            return [
                f"The master felt its train {delay_s - placement.capture.fired_s:+.2f} s from "
                "where its TTL channel has it. It is misplaced, or a clock slipped."
            ]
        return [
            f"Its pulse train began {delay_s:+.2f} s from its start, where {delay.typical_s:+.2f} "
            "s is usual. It was cropped, the motor was late, or a clock slipped."
        ]
    return []


def _why_unplaced(placement: Placement) -> str:
    remedy = "If it belongs to this visit, give its `start_s` in the study file."
    if placement.capture.ruling.start_s is not None:
        return (
            "Its `start_s` cannot be used: the devices' files share no clock for it to be on. "
            "Name the device's file whose clock it is on as its `recording`."
        )
    if choices := choices_of(placement):
        lines = (f"{choice.line} (r = {choice.correlation:.2f})" for choice in choices[:3])
        return (
            "It was not placed, since its lag is ambiguous. If you know which is right, give one "
            f"of these under [[trials]] in the study file: {'; '.join(lines)}."
        )
    if not placement.capture.recording.signals:
        return (
            "The table does not say where it lies. Name the device's file in a column `file`, or "
            "give times on the master's clock."
        )
    if attempt := next((attempt for attempt in placement.attempts if attempt.match.reason), None):
        return f"It was not found in '{attempt.unit.name}'. {attempt.match.reason} {remedy}"
    return (
        "It has nothing to align by: no markers of a device or of the pelvis, and no plates that "
        f"carry the person. Name the device's `markers`. {remedy}"
    )


def _residuals(placement: Placement, cue: Cue) -> dict[str, float]:
    deciding = placement.deciding
    if not cue.timed or deciding is None or deciding.rough:
        return {}
    return {
        attempt.search.method: cue.time_s - clock.apply(placement.capture.origin_s)
        for attempt in placement.attempts
        if attempt.unit is deciding.unit and (clock := attempt.onto_master)
    }


def _evidence(placement: Placement) -> tuple[Evidence, ...]:
    """That of the deciding device, or of the first one tried."""
    leading = placement.deciding or next(iter(placement.attempts), None)
    attempts = [a for a in placement.attempts if leading and a.unit is leading.unit]
    attempts.sort(key=lambda attempt: attempt is not leading)
    return tuple(
        filter(None, (evidence_of(a.match, a.search.method, a.unit.name) for a in attempts))
    )


def _exclude_duplicates(rows: list[_Row]) -> list[_Row]:
    """Of two captures of one moment, keep the longer, or else the one with the shorter name."""
    kept: list[_Row] = []
    by_length = sorted(
        enumerate(rows),
        key=lambda item: (-round(_length_s(item[1]), 1), len(item[1].trial.reference or "")),
    )
    for k, row in by_length:
        if row.trial.status == "excluded":
            continue
        twin = next((other for other in kept if _overlap_s(row, other) > _length_s(row) / 2), None)
        if twin:
            flags = (f"{DUPLICATE} {twin.trial.reference}.", *row.trial.flags)
            rows[k] = replace(row, trial=replace(row.trial, status="excluded", flags=flags))
        else:
            kept.append(row)
    return rows


def _flag_aborted(rows: list[_Row]) -> list[_Row]:
    resolved = [k for k, row in enumerate(rows) if row.trial.status != "excluded"]
    for k, following in pairwise(resolved):
        row, repeat = rows[k], rows[following]
        named = row.trial.test_source in ("pulse code", "log") and row.where == repeat.where
        if (
            named
            and row.trial.test == repeat.trial.test
            and _length_s(row) < ABORTED_SHARE * _length_s(repeat)
        ):
            flag = (
                f"It seems to have been aborted after {_length_s(row):.0f} s, and repeated as "
                f"{repeat.trial.reference}."
            )
            rows[k] = row.flagged(flag)
    return rows


def _flag_pieces(rows: list[_Row]) -> list[_Row]:
    used = [row for row in rows if row.trial.status != "excluded" and row.cue != Cue()]
    for k, row in enumerate(rows):
        twins = [other for other in used if other is not row and other.cue == row.cue]
        if twins and row.trial.status != "excluded":
            flag = f"It is part of the same trial as {twins[0].trial.reference}, and both are used."
            rows[k] = row.flagged(flag)
    return rows


def _length_s(row: _Row) -> float:
    return row.span_s[1] - row.span_s[0]


def _overlap_s(a: _Row, b: _Row) -> float:
    if a.where != b.where:
        return 0.0
    return overlap_s(a.span_s, b.span_s)
