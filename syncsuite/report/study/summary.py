"""The first screen: can the device be trusted, for what and where, and what needs attention."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import median

from syncsuite.agreement.correlation import MIN_PEOPLE
from syncsuite.agreement.verdict import Verdict
from syncsuite.features import CATALOGUE
from syncsuite.report.attention import Concern, concerns_of
from syncsuite.report.document import (
    Block,
    Column,
    Details,
    Fields,
    Notice,
    Paragraph,
    Phrase,
    Row,
    Section,
    Table,
    Words,
)
from syncsuite.report.study.contents import Contents
from syncsuite.report.study.doubts import doubts_counted
from syncsuite.report.study.errors import Errors, errors_blocks, errors_of, leading
from syncsuite.report.study.mistakes import mistakes_blocks
from syncsuite.report.study.parts import TONES, badge, links
from syncsuite.report.study.verdicts import failed_checks
from syncsuite.report.wording import counted, margin_ms
from syncsuite.results import Stratum

#: The concerns that stand unfolded, and the places that each names before it only counts them.
SHOWN_CONCERNS, NAMED_PLACES = 6, 3
#: More folded notes than this would fill the PDF's first pages, and are only counted there.
MAX_PRINTED_NOTES = 12

#: A kind of concern, and its words.
Entry = tuple[str, Words]

#: What cost the study data, or failed it, stands before any advice.
_GRAVE = ("not met", "study", "skipped", "file", "excluded")
_BEST_FIRST: tuple[Verdict, ...] = ("met", "inconclusive", "not met")
_SIMULATED = " Nobody was recorded. These figures say nothing about any real device."


def summary_blocks(contents: Contents) -> Iterator[Block]:
    """They have no heading, to save the room."""
    if contents.result.simulated:
        yield Notice([Phrase("Simulated data.", "strong"), _SIMULATED], "doubtful")
    yield _tiles(contents)
    yield _answer(contents)
    errors = errors_of(contents)
    shown = leading(contents, errors)
    yield from errors_blocks(contents, shown, contents.headline_devices, len(errors) - len(shown))
    yield from mistakes_blocks(contents.result)
    yield Section(
        "What needs your attention", _attention(contents, [e for e in errors if e not in shown])
    )


def _tiles(contents: Contents) -> Fields:
    visits = contents.result.visits
    trials = [found.trial for _, found in contents.result.each_trial()]
    statuses = Counter(trial.status for trial in trials)
    analysed = sum(not visit.error for visit in visits)
    tiles: dict[str, Words] = {
        "Participants": str(contents.people),
        "Visits analysed": [str(analysed), Phrase(f" of {len(visits)}", "small")],
        "Trials ok": [str(statuses["ok"]), Phrase(f" of {len(trials)}", "small")],
        "Flagged, and used": str(statuses["flagged"]),
        "Excluded": str(statuses["excluded"]),
    }
    if margins_s := [t.ci95_s for t in trials if t.ci95_s and t.status != "excluded"]:
        margin = f"±{margin_ms(median(margins_s))}"
        tiles["Alignment, median 95 % interval"] = [margin, Phrase(" ms", "small")]
    return Fields(tiles, tiles=True)


def _answer(contents: Contents) -> Notice:
    """The verdicts counted, or why there are none."""
    if not contents.primary:
        words = "No trial has a value of a main feature from both a device and the reference. "
        where: list[str | Phrase] = [Phrase("Agreement", link="agreement"), " gives the reasons."]
        return Notice([Phrase(words, "strong"), *(where if contents.tests else ())], "bad")
    verdicts = Counter(f.comparison.agreement.verdict for f in contents.primary)
    outcomes = [each for each in _BEST_FIRST if each in verdicts]
    rest = _too_few(contents.people)
    if contents.judged and not outcomes:
        lead = "No verdict: no feature with acceptance limits has a pair of values."
        return Notice([Phrase(lead, "strong"), rest], "doubtful")
    if not outcomes:
        how: list[str | Phrase] = [
            " To have the errors below judged, ",
            Phrase("set limits", link="verdicts"),
        ]
        lead = "No verdict: no acceptance limits apply."
        return Notice([Phrase(lead, "strong"), *how, " in the study file.", rest])
    counts = ", ".join(f"{verdicts[each]} {each}" for each in outcomes)
    return Notice(
        [
            Phrase(f"Acceptance limits: {counts}.", "strong"),
            " Each ",
            Phrase("verdict", link="verdicts"),
            " is on one feature of one device in one test.",
            rest,
        ],
        TONES[outcomes[-1]],
    )


def _too_few(people: int) -> str:
    words = f" With only {counted(people, 'participant')}, these figures say little about others."
    return words if people < MIN_PEOPLE else ""


def _attention(contents: Contents, undrawn: Sequence[Errors]) -> list[Block]:
    concerns = concerns_of(contents.result)
    news, echoes = _without_echoes(concerns)
    rows = [*_study_concerns(contents, undrawn), *map(_entry, news)]
    rows.sort(key=lambda row: row[0] not in _GRAVE)
    if doubts := doubts_counted(contents):
        grave = sum(kind in _GRAVE for kind, _ in rows)
        rows.insert(min(grave, SHOWN_CONCERNS - 1), ("doubted", doubts))
    if not rows:
        if not any(visit.trials for visit in contents.result.visits):
            return [Paragraph("The study has no trials.")]
        words = "no visit was skipped, and no trial was flagged, excluded or overruled."
        return [Paragraph(f"Nothing{' else' if contents.result.checks else ''}: {words}")]
    shown, folded = rows[:SHOWN_CONCERNS], [*rows[SHOWN_CONCERNS:], *map(_entry, echoes)]
    unprinted: list[Block] = []
    if contents.paper and (count := sum(kind == "note" for kind, _ in folded)) > MAX_PRINTED_NOTES:
        folded = [entry for entry in folded if entry[0] != "note"]
        unprinted.append(Paragraph(f"The HTML report has {count} more notes.", small=True))
    more, *cut = contents.fitted(_listed(folded))
    kinds = dict.fromkeys(kind for kind, _ in folded)
    places: list[Entry] = [
        (concern.kind, [f"{concern.text} ", *links(concern.places)])
        for concern in concerns
        if len(concern.places) > NAMED_PLACES
    ]
    return [
        _listed(shown),
        Details(f"{len(folded)} more ({', '.join(kinds)})", [more, *cut]),
        *unprinted,
        Details("Every place of those that recur", [_listed(places)], printed=False),
    ]


def _without_echoes(concerns: Sequence[Concern]) -> tuple[list[Concern], list[Concern]]:
    """The concerns, and apart from them the notes that repeat an earlier one in other numbers."""
    news: list[Concern] = []
    echoes, patterns = [], set()
    for concern in concerns:
        pattern = re.sub(r"[^\W_]*\d[^\W_]*", "", concern.text)
        if concern.kind == "note" and pattern in patterns:
            echoes.append(concern)
        else:
            news.append(concern)
        patterns.add(pattern)
    return news, echoes


def _listed(entries: Sequence[Entry]) -> Table:
    rows = [Row([badge(kind), words]) for kind, words in entries]
    return Table([Column(weight=0), Column()], rows)


def _study_concerns(contents: Contents, undrawn: Sequence[Errors]) -> Iterator[Entry]:
    if unseen := [
        f"{errors.panel.feature.label} ({errors.panel.scope})"
        for errors in undrawn
        if any(each.agreement.verdict == "not met" for each in errors.compared.values())
    ]:
        words = f"Also, by at least one device: {', '.join(dict.fromkeys(unseen))}."
        yield "not met", words
    if corrected := sum(found.corrected for _, found in contents.result.each_trial()):
        words = f"A reviewer changed {counted(corrected, 'trial')}. See the "
        yield "corrected", [words, Phrase("corrections", link="corrections"), "."]
    if groups := _failing_groups(contents.result.strata):
        yield "not met", f"Within a group, though not over everybody: {', '.join(groups)}."
    judged = (finding for topic in contents.judged for finding in contents.topics[topic])
    if unpaired := [f for f in judged if f.comparison.acceptance and not f.comparison.pairs]:
        devices = ", ".join(dict.fromkeys(finding.comparison.device for finding in unpaired))
        words = f"{counted(len(unpaired), 'comparison')} with limits had no pair: {devices}."
        yield "unjudged", words
    if failed := len(failed_checks(contents)):
        words = f"In {failed} of {len(contents.primary)} primary comparisons the error changes "
        words += "with the size of the value, so constant limits mislead. See the "
        yield "trend", [words, Phrase("advice", link="verdicts"), "."]


def _failing_groups(strata: Sequence[Stratum]) -> list[str]:
    """Those that the verdict on all participants together would hide."""
    failed = [stratum for stratum in strata if stratum.agreement.verdict == "not met"]
    known = {(s.activity, s.device, s.feature) for s in failed if s.group is None}
    names = (
        f"{CATALOGUE[s.feature].label} ({s.device}, group {s.group})"
        for s in failed
        if (s.activity, s.device, s.feature) not in known
    )
    return list(dict.fromkeys(names))


def _entry(concern: Concern) -> Entry:
    named, more = concern.places[:NAMED_PLACES], len(concern.places) - NAMED_PLACES
    lead = [*links(named), f" and {more} more: " if more > 0 else ": "] if named else []
    return concern.kind, [*lead, concern.text]
