"""Which test a trial is: the code against the log, and both against the movement."""

from syncsuite.model import ACTIVITIES, LogEntry, Train, Trial, suggest
from syncsuite.protocol.codes import SHORT_SLOTS
from syncsuite.sync.visit.cues import LOG_REACH_S, Cue, attempted
from syncsuite.sync.visit.setup import Capture, Visit

#: Captures are cropped a little, and logs kept by hand; but not by this factor.
LENGTH_RATIO = 1.5


def identify(visit: Visit, cue: Cue, capture: Capture | None, *, on_master: bool) -> Trial:
    """A trial that is yet to be placed: its test, and a flag for each shortfall of the sources.

    The user's word decides, then a clean pulse code, the log, the default, and the movement.
    """
    wired = capture.train if capture else None
    train = wired or cue.train
    decoded = train.test if train else None
    logged = cue.logged if cue.logged in visit.protocol.names else None
    flags = _shortfalls(visit, cue) if on_master else []
    if wired:
        flags += _against_master(wired, cue.train)
    if capture and cue.entry and cue.entry.end_s is not None:
        logged_s, captured_s = cue.entry.end_s - cue.entry.start_s, capture.recording.duration_s
        if max(logged_s, captured_s) > LENGTH_RATIO * min(logged_s, captured_s) + LOG_REACH_S:
            flags.append(f"It lasts {captured_s:.0f} s, but {logged_s:.0f} s were logged.")
    label = capture.recording.labels.get("test") if capture else None
    if label and label not in visit.protocol.names:
        remedy = suggest(label, visit.protocol.names)
        flags.append(f"The table calls it '{label}', which is not in the protocol. {remedy}")
        label = None
    elif label and (told := decoded or logged or label) != label:
        flags.append(f"The table calls it '{label}', but it was recorded as '{told}'.")
    sources = {"pulse code": decoded, "log": logged, "table": label, "study file": visit.test}
    claims = [(source, test) for source, test in sources.items() if test]
    if train and decoded and logged and decoded != logged:
        fallible = not wired and len(train.slots) == SHORT_SLOTS
        flags.append(_conflict(visit, decoded, logged, fallible=fallible))
    elif train and train.trial and cue.entry and decoded == logged:
        flags += _out_of_order(visit, train.trial, cue.entry)
    if capture and capture.ruling.test:
        claims.insert(0, ("study file", capture.ruling.test))
    movement = capture.movement if capture else None
    source, test = claims[0] if claims else ("movement", movement)
    if capture and movement and claims and test and contradicts(visit, test, capture):
        shown = ACTIVITIES[movement].movement
        flags.append(f"The {source} says '{test}', but the reference shows {shown}.")
        if source == "pulse code" and logged and not contradicts(visit, logged, capture):
            source, test = "log", logged
        elif not capture.ruling.test:
            flags.append("Give its `test` in the study file to use it.")
            test = None
    return Trial(
        name="",
        reference=capture.recording.name if capture else None,
        status="excluded",
        flags=tuple(flags),
        test=test,
        test_source=source if test else None,
        logged_test=cue.entry.test if cue.entry else None,
        decoded_test=decoded,
        decoded_trial=train.trial if train else None,
    )


def contradicts(visit: Visit, test: str, capture: Capture) -> bool:
    """Whether the reference plainly shows something other than this test."""
    activity = visit.protocol.activity_of(test)
    if not (activity and capture.movement):
        return False
    return not ACTIVITIES[activity].could_show(ACTIVITIES[capture.movement].movement)


def _shortfalls(visit: Visit, cue: Cue) -> list[str]:
    flags = []
    logged = cue.logged or ""
    has_no_code = logged in visit.protocol.names and not visit.protocol.test_named(logged).code
    if visit.motor and cue.train is None and not has_no_code:
        flags.append("The motor was silent: the master has no pulse train for it.")
    elif cue.train and cue.train.code is None:
        flags.append(f"Its pulse train cannot be read: {cue.train.problem}.")
    elif cue.train and cue.train.test is None:
        flags.append(f"Its pulse code {cue.train.code} is not in the protocol.")
    if visit.log is not None and cue.entry is None:
        flags.append("It is missing from the timer log.")
    elif cue.entry and logged not in visit.protocol.names:
        remedy = suggest(logged, visit.protocol.names)
        flags.append(f"The log calls it '{logged}', which is not in the protocol. {remedy}")
    return flags


def _against_master(wired: Train, felt: Train | None) -> list[str]:
    """Hold the train in the capture's TTL channel against the one that the master felt."""
    if felt and felt.code and felt.slots != wired.slots:
        return [
            f"Its TTL channel says {_said(wired)}, but the master felt {_said(felt)}. The motor "
            "missed a pulse, or the capture is misplaced."
        ]
    return [] if wired.test else [f"Its pulse code {wired.code} is not in the protocol."]


def _said(train: Train) -> str:
    return f"'{train.test or train.code}'" + (f", trial {train.trial}" if train.trial else "")


def _out_of_order(visit: Visit, trial: int, entry: LogEntry) -> list[str]:
    """Discarded attempts have their numbers too."""
    test = attempted(entry)
    place = sum(attempted(e) == test and e.start_s <= entry.start_s for e in visit.log or ())
    if place == trial:
        return []
    return [f"The pulse code says trial {trial} of '{test}', but in the log it is number {place}."]


def _conflict(visit: Visit, decoded: str, logged: str, *, fallible: bool) -> str:
    """``fallible`` is for a short train that the master felt, which has no checksum."""
    words = f"The log says '{logged}', but the pulse code says '{decoded}'."
    tests = visit.protocol.tests
    sent, heard = tests[logged].code if logged in tests else None, tests[decoded].code
    if not (fallible and sent and heard and len(sent) == len(heard)):
        return words
    if [a + b for a, b in zip(sent, heard, strict=True) if a != b] == ["10"]:
        return f"{words} One missed pulse would explain that too: check your notes."
    return words
