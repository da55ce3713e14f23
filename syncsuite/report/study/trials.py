"""An account of every trial: how many were recorded, what became of them, and why."""

from collections import Counter
from collections.abc import Iterator, Sequence

from syncsuite.report.attention import trial_anchor, visit_anchor
from syncsuite.report.comparisons import flags_of, label_of
from syncsuite.report.document import Block, Cell, Column, Paragraph, Phrase, Row, Section, Table
from syncsuite.report.figures.visit import beginning_s
from syncsuite.report.study.contents import ELSEWHERE, Contents
from syncsuite.report.study.doubts import doubted_words
from syncsuite.report.study.parts import badge, numeric
from syncsuite.report.wording import UNKNOWN, clock_time, counted, margin_ms, number
from syncsuite.results import REFERENCE, StudyResult, TrialResult, VisitResult

#: About two pages. The full PDF of a longer study only names the trials that are ok.
MAX_PRINTED_TRIALS = 100
#: The short PDF gives the commonest reasons for a loss, and counts the others together.
MAX_BRIEF_REASONS = 5

_STATUSES = (
    "A status is about identity and alignment alone. In an ok trial all sources agree. In a "
    "flagged one a source is missing or disagrees, but the trial was resolved and is used. An "
    "excluded one is in no statistic."
)


def trials_section(contents: Contents) -> Section:
    """The flow of counts, and then each trial."""
    result = contents.result
    trials = [found for _, found in result.each_trial()]
    return Section(
        "Trials",
        [
            Paragraph(_STATUSES),
            _flow(contents, trials),
            _by_test(contents, trials),
            _by_system(result, trials),
            *([] if contents.brief else _account(contents, len(trials))),
        ],
        "trials",
    )


def _flow(contents: Contents, trials: Sequence[TrialResult]) -> Table:
    """Each stage's count, with what left before the next."""
    result = contents.result
    statuses = Counter(found.trial.status for found in trials)
    skipped = Counter(visit.error for visit in result.visits if visit.error)
    reasons = Counter(flags_of(result, f.trial) for f in trials if f.trial.status == "excluded")
    paired = {(p.participant, p.visit, p.trial) for c in result.comparisons for p in c.pairs}
    used = len(trials) - statuses["excluded"]

    def stage(name: str, count: int, remark: str = "") -> Row:
        return Row([Phrase(name, "strong"), Phrase(str(count), "strong"), remark])

    def lost(kind: str, count: int, reason: str) -> Row:
        return Row([badge(kind), number(-count, 0), reason])

    def losses(kind: str, reasons: Counter[str]) -> list[Row]:
        named = reasons.most_common(MAX_BRIEF_REASONS if contents.brief else None)
        if others := reasons.total() - sum(count for _, count in named):
            named.append((f"For other reasons. {ELSEWHERE} give each.", others))
        return [lost(kind, count, reason) for reason, count in named]

    unpaired = "No feature has a value from both a device and the reference."
    rows = [
        stage("Visits found", len(result.visits)),
        *losses("skipped", skipped),
        stage("Trials recorded", len(trials)),
        *losses("excluded", reasons),
        stage("Trials used", used, f"{statuses['ok']} ok and {statuses['flagged']} flagged."),
        *([lost("unpaired", used - len(paired), unpaired)] if used > len(paired) else []),
        stage("Trials compared", len(paired)),
    ]
    return Table(
        [Column(weight=0.2), Column(numeric=True), Column()],
        rows,
        title="Number of visits and trials, from found to compared",
    )


def _by_test(contents: Contents, trials: Sequence[TrialResult]) -> Table:
    rows = []
    for test in (*contents.tests, None):
        own = [found.trial for found in trials if found.trial.test == test]
        statuses = Counter(trial.status for trial in own)
        counts = [len(own), statuses["ok"], statuses["flagged"], statuses["excluded"]]
        counts.append(sum(trial.overruled for trial in own))
        if own:
            rows.append(Row([contents.label(test), Phrase(test or "", "code"), *map(str, counts)]))
    titles = "Recorded", "Ok", "Flagged", "Excluded", "Overruled"
    return Table(
        [Column("Test"), Column("Its name in files"), *numeric(*titles)],
        rows,
        title="Number of trials of each test",
    )


def _by_system(result: StudyResult, trials: Sequence[TrialResult]) -> Table:
    used = [found for found in trials if found.trial.status != "excluded"]
    rows = []
    for system in (REFERENCE, *result.sites) if used else ():
        own = [found for found in used if result.expects(system, found.trial.test)]
        valid = [found.analyses[system].valid for found in own if system in found.analyses]
        counts = len(own), len(own) - len(valid), valid.count(False), valid.count(True)
        rows.append(Row([system, *map(str, counts)]))
    titles = "Trials used", "No aligned recording", "Analysis refused", "Analysed"
    return Table(
        [Column("System"), *numeric(*titles)], rows, title="Number of trials of each system"
    )


def _account(contents: Contents, trials: int) -> list[Block]:
    result, brief = contents.result, contents.paper and trials > MAX_PRINTED_TRIALS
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
        for row in _visit_rows(result, visit, place, brief)
    ]
    note = "Start is how far into the visit the reference's time 0 lies, and ± the half-width of "
    note += "that alignment's 95 % interval. trials.csv has every digit."
    if any(visit.trials and not visit.master for visit in result.visits):
        note += " In a visit with no master, it is by the clock of the device's file."
    title = "Every trial: what it is, when it began, and how closely it is aligned"
    return [
        Table([*columns, *numeric("Start", "± (ms)")], rows, title=title),
        Paragraph(note, small=True),
    ]


def _visit_rows(result: StudyResult, visit: VisitResult, place: int, brief: bool) -> Iterator[Row]:
    yield Row([Phrase(visit.label, link=visit_anchor(place))], "group")
    if visit.error:
        yield Row(["", badge("skipped"), visit.error])
    elif not visit.trials:
        yield Row(["No trial was found."])
    plain, zero_s = [], beginning_s(visit) or 0.0
    for count, found in enumerate(visit.trials, start=1):
        trial = found.trial
        doubted = doubted_words(found)
        if brief and trial.status == "ok" and not (trial.overruled or found.corrected):
            plain.append(f"{trial.name} (doubted values)" if doubted else trial.name)
            continue
        yield _trial_row(result, found, trial_anchor(place, count), zero_s)
        if trial.flags:
            yield Row(["", flags_of(result, trial)], "remark")
        if doubted:
            yield Row(["", doubted], "remark")
    if plain:
        yield Row([counted(len(plain), "trial"), badge("ok"), ", ".join(plain)])


def _trial_row(result: StudyResult, found: TrialResult, anchor: str, zero_s: float) -> Row:
    trial = found.trial
    mark = "corrected" if found.corrected else "overruled" if trial.overruled else ""
    cues = (
        "same" if cue and cue == trial.test else cue and label_of(result, cue)
        for cue in (trial.logged_test, trial.decoded_test)
    )
    texts = trial.reference, trial.test and label_of(result, trial.test), *cues, trial.method
    return Row(
        [
            Phrase(trial.name, link=anchor),
            Cell(badge(trial.status), mark),
            *(text or UNKNOWN for text in texts),
            clock_time(None if trial.start_s is None else trial.start_s - zero_s),
            margin_ms(trial.ci95_s),
        ]
    )
