"""An account of every trial: how many were recorded, what became of them, and why."""

from collections import Counter
from collections.abc import Iterator, Sequence

from syncsuite.model import Trial
from syncsuite.report.attention import trial_anchor, visit_anchor
from syncsuite.report.document import Block, Cell, Column, Paragraph, Phrase, Row, Section, Table
from syncsuite.report.study.contents import Contents
from syncsuite.report.study.doubts import doubted_words
from syncsuite.report.study.parts import badge, numeric
from syncsuite.report.wording import UNKNOWN, counted, margin_ms, number
from syncsuite.results import REFERENCE, StudyResult, TrialResult, VisitResult

#: About two pages. The PDF of a longer study only names the trials that are ok.
MAX_PRINTED_TRIALS = 100

_STATUSES = (
    "A status is about identity and alignment alone. In an ok trial all sources agree. In a "
    "flagged one a source is missing or disagrees, but the trial was resolved and is used. An "
    "excluded one is in no statistic."
)


def trials_section(contents: Contents) -> Section:
    """The flow of counts, and then each trial."""
    result = contents.result
    trials = [found for _, found in result.each_trial()]
    brief = contents.paper and len(trials) > MAX_PRINTED_TRIALS
    return Section(
        "Trials",
        [
            Paragraph(_STATUSES),
            _flow(result, trials),
            Section("By test", [_by_test(contents.tests, trials)]),
            Section("By system", [_by_system(result, trials)]),
            Section("Every trial", _account(result, brief)),
        ],
        "trials",
    )


def _flow(result: StudyResult, trials: Sequence[TrialResult]) -> Table:
    """Each stage's count, with what left before the next."""
    statuses = Counter(found.trial.status for found in trials)
    skipped = Counter(visit.error for visit in result.visits if visit.error)
    reasons = Counter(" ".join(f.trial.flags) for f in trials if f.trial.status == "excluded")
    paired = {(p.participant, p.visit, p.trial) for c in result.comparisons for p in c.pairs}
    used = len(trials) - statuses["excluded"]

    def stage(name: str, count: int, remark: str = "") -> Row:
        return Row([Phrase(name, "strong"), Phrase(str(count), "strong"), remark])

    def lost(kind: str, count: int, reason: str) -> Row:
        return Row([badge(kind), number(-count, 0), reason])

    unpaired = "No feature has a value from both a device and the reference."
    rows = [
        stage("Visits found", len(result.visits)),
        *(lost("skipped", count, reason) for reason, count in skipped.most_common()),
        stage("Trials recorded", len(trials)),
        *(lost("excluded", count, reason) for reason, count in reasons.most_common()),
        stage("Trials used", used, f"{statuses['ok']} ok and {statuses['flagged']} flagged."),
        *([lost("unpaired", used - len(paired), unpaired)] if used > len(paired) else []),
        stage("Trials compared", len(paired)),
    ]
    return Table([Column(weight=0.2), Column(numeric=True), Column()], rows)


def _by_test(tests: Sequence[str], trials: Sequence[TrialResult]) -> Table:
    rows = []
    for test in (*tests, None):
        own = [found.trial for found in trials if found.trial.test == test]
        statuses = Counter(trial.status for trial in own)
        counts = [len(own), statuses["ok"], statuses["flagged"], statuses["excluded"]]
        counts.append(sum(trial.overruled for trial in own))
        if own:
            rows.append(Row([test or "unknown test", *map(str, counts)]))
    titles = "Recorded", "Ok", "Flagged", "Excluded", "Overruled"
    return Table([Column("Test"), *numeric(*titles)], rows)


def _by_system(result: StudyResult, trials: Sequence[TrialResult]) -> Table:
    used = [found for found in trials if found.trial.status != "excluded"]
    rows = []
    for system in (REFERENCE, *result.sites) if used else ():
        own = [found for found in used if result.expects(system, found.trial.test)]
        valid = [found.analyses[system].valid for found in own if system in found.analyses]
        counts = len(own), len(own) - len(valid), valid.count(False), valid.count(True)
        rows.append(Row([system, *map(str, counts)]))
    titles = "Trials used", "No aligned recording", "Analysis refused", "Analysed"
    return Table([Column("System"), *numeric(*titles)], rows)


def _account(result: StudyResult, brief: bool) -> list[Block]:
    if not result.visits:
        return []
    columns = [
        Column("Trial", weight=0),
        Column("Status", weight=0),
        Column("Reference file", weight=2.2),
        Column("Test", weight=1.9),
        Column("Logged"),
        Column("Decoded"),
        Column("Aligned by", weight=0),
    ]
    rows = [
        row
        for place, visit in enumerate(result.visits, start=1)
        for row in _visit_rows(visit, place, brief)
    ]
    note = "Start is the master's clock at the reference's time 0, with the half-width of its "
    note += "95 % interval."
    if any(visit.trials and not visit.master for visit in result.visits):
        note += " In a visit with no master, it is the clock of the device's file."
    return [Table([*columns, *numeric("Start (s)", "± (ms)")], rows), Paragraph(note, small=True)]


def _visit_rows(visit: VisitResult, place: int, brief: bool) -> Iterator[Row]:
    yield Row([Phrase(visit.label, link=visit_anchor(place))], "group")
    if visit.error:
        yield Row(["", badge("skipped"), visit.error])
    elif not visit.trials:
        yield Row(["No trial was found."])
    plain = []
    for count, found in enumerate(visit.trials, start=1):
        trial = found.trial
        doubted = doubted_words(found)
        if brief and trial.status == "ok" and not trial.overruled:
            plain.append(f"{trial.name} (doubted values)" if doubted else trial.name)
            continue
        yield _trial_row(trial, trial_anchor(place, count))
        if trial.flags:
            yield Row(["", " ".join(trial.flags)], "remark")
        if doubted:
            yield Row(["", doubted], "remark")
    if plain:
        yield Row([counted(len(plain), "trial"), badge("ok"), ", ".join(plain)])


def _trial_row(trial: Trial, anchor: str) -> Row:
    cues = (
        "same" if cue and cue == trial.test else cue
        for cue in (trial.logged_test, trial.decoded_test)
    )
    texts = trial.reference, trial.test, *cues, trial.method
    return Row(
        [
            Phrase(trial.name, link=anchor),
            Cell(badge(trial.status), "overruled" if trial.overruled else ""),
            *(text or UNKNOWN for text in texts),
            number(trial.start_s, 3),
            margin_ms(trial.ci95_s),
        ]
    )
