"""What a reviewer should look at, the worst first."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, get_args

from syncsuite.model import ACTIVITIES, REFERENCE, Finding
from syncsuite.model.correction import Correction, in_force
from syncsuite.model.labels import label_key
from syncsuite.report.doubts import labels_of
from syncsuite.results import TrialResult, VisitResult
from syncsuite.study.studyfile import Study

#: In order of gravity.
Kind = Literal[
    "skipped", "not run", "excluded", "check", "flagged", "no values", "doubt", "accepted", "ok"
]

#: A flag tells what to type in the study file, and a reviewer has a key for that.
_REMEDIES = {
    r"If you know which is right, give .*": "Compare its candidates with Place.",
    r"give its `start_s` in the study file": "drag it there with Place",
    r"Give its `test` in the study file": "Name it",
}


@dataclass(frozen=True)
class Concern:
    """A check has its ``finding``."""

    kind: Kind
    text: str
    finding: Finding | None = None


@dataclass(frozen=True)
class Item:
    """A trial, by its ``file`` where it has one; or something about a whole visit, by ``name``.

    ``corrections`` has every row of the table that is about it, undos included.
    """

    participant: str
    visit: str
    file: str
    name: str
    title: str
    concerns: tuple[Concern, ...]
    found: TrialResult | None = None
    corrections: tuple[Correction, ...] = ()

    @property
    def key(self) -> tuple[str, str, str, str]:
        """It outlasts a correction, which may give the trial another number."""
        return self.participant, self.visit, self.file, self.name

    @property
    def kind(self) -> Kind:
        return self.concerns[0].kind if self.concerns else "ok"

    @property
    def settled(self) -> bool:
        """Whether somebody corrected it, or looked and agreed. One check accepted leaves others."""
        actions = {correction.action for correction in in_force(self.corrections)}
        unaccepted = any(concern.kind == "check" for concern in self.concerns)
        return bool(actions - {"accept"} if unaccepted else actions)

    @property
    def rank(self) -> int:
        return get_args(Kind).index(self.kind)


def items_of(study: Study, visit: VisitResult) -> list[Item]:
    """Every trial of a visit, and each finding that is about none of them alone."""
    items = [_trial_item(study, visit, found) for found in visit.trials]
    files = {item.file for item in items if item.file}
    others = [finding for finding in visit.findings if finding.file not in files]
    return [*finding_items(visit.participant, visit.visit, others), *items]


def finding_items(participant: str, visit: str, findings: Iterable[Finding]) -> list[Item]:
    """Findings of one kind on one system are accepted together, so they are one item."""
    alike: dict[tuple[str, str], list[Concern]] = {}
    for finding in findings:
        alike.setdefault((finding.kind, finding.system), []).append(_check(finding))
    return [
        Item(participant, visit, "", _name(kind, system), _title(kind, system), _sorted(concerns))
        for (kind, system), concerns in alike.items()
    ]


def with_corrections(items: Iterable[Item], corrections: Sequence[Correction]) -> list[Item]:
    """Each with the rows that are about it. An undo is about the same as the row that it undoes."""
    keys: dict[int | None, tuple[str, ...]] = {}
    rows: dict[tuple[str, ...], list[Correction]] = {}
    for row in corrections:
        name = "" if row.file else _name(row.name, row.system)
        own = _folded(row.participant, row.visit, row.file, name)
        keys[row.number] = key = keys.get(row.undoes, own)
        rows.setdefault(key, []).append(row)
    return [replace(item, corrections=(*rows.get(_folded(*item.key), ()),)) for item in items]


def label_of(study: Study, test: str | None) -> str:
    if test is None:
        return "Unknown test"
    if test in study.protocol.tests:
        return study.protocol.tests[test].label or test
    return ACTIVITIES[test].title if test in ACTIVITIES else test


def _trial_item(study: Study, visit: VisitResult, found: TrialResult) -> Item:
    trial = found.trial
    findings = [f for f in visit.findings if trial.reference and f.file == trial.reference]
    told = {finding.message for finding in visit.findings}  # a check is not repeated as a doubt
    concerns = [Concern(trial.status, _here(flag)) for flag in trial.flags if trial.status != "ok"]
    concerns += [*map(_check, findings), *_of_values(study, found, told)]
    name = "" if trial.reference else _fileless(visit, found)
    title = f"{trial.name} {label_of(study, trial.test)}"
    file = trial.reference or ""
    return Item(visit.participant, visit.visit, file, name, title, _sorted(concerns), found)


def _of_values(study: Study, found: TrialResult, told: set[str]) -> Iterator[Concern]:
    """Doubts on primary features only: among hundreds of others, some are always in doubt."""
    primary = study.primary(found.trial.test or "") if found.analyses else ()
    doubted: dict[str, list[tuple[str, str]]] = {}
    for system, analysis in found.analyses.items():
        if system == REFERENCE and not analysis.valid:
            yield Concern("no values", f"The reference: {' '.join(analysis.problems)}")
        for name, why in analysis.doubts.items():
            if name in primary and why not in told:
                doubted.setdefault(why, []).append((system, name))
    for why, values in doubted.items():
        systems, names = zip(*values, strict=True)
        yield Concern("doubt", f"{labels_of(names)} of {', '.join(dict.fromkeys(systems))}: {why}")


def _here(flag: str) -> str:
    for told, instead in _REMEDIES.items():
        flag = re.sub(told, instead, flag)
    return flag


def _fileless(visit: VisitResult, found: TrialResult) -> str:
    alike = [
        other.trial.name
        for other in visit.trials
        if not other.trial.reference and other.trial.test == found.trial.test
    ]
    return f"{found.trial.test or 'trial'} {alike.index(found.trial.name) + 1} without a file"


def _check(finding: Finding) -> Concern:
    if finding.accepted:
        return Concern("accepted", f"{finding.message} The reason: {finding.accepted}", finding)
    return Concern("check", finding.message, finding)


def _sorted(concerns: Iterable[Concern]) -> tuple[Concern, ...]:
    return tuple(sorted(concerns, key=lambda concern: get_args(Kind).index(concern.kind)))


def _folded(participant: str, visit: str, file: str, name: str) -> tuple[str, ...]:
    """A table that was edited in a spreadsheet may spell them otherwise."""
    return label_key(participant), label_key(visit), file.replace("\\", "/").casefold(), name


def _name(kind: str, system: str) -> str:
    return f"{kind} of {system}" if system else kind


def _title(kind: str, system: str) -> str:
    return _name(kind.replace("_", " ").capitalize(), system)
