"""What the formats' writers have in common."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from syncsuite.exporting.aligned import AlignedTrial
from syncsuite.exporting.folder import Folder
from syncsuite.exporting.names import MAX_CHARACTERS, distinct, plain
from syncsuite.session import Session

#: A session without its recordings, as `read_outline` gives it.
Outline = Session


@dataclass(frozen=True)
class Written:
    """Each system's file, the reference's time at the files' time 0, and what a user must know."""

    files: Mapping[str, str]
    zero_s: float = 0.0
    notes: Sequence[str] = ()


class Writer:
    """It is told of all visits first, so that their names can be kept apart."""

    def __init__(self, folder: Folder, visits: Sequence[Outline], *, one_rate: bool) -> None:
        self.folder, self.one_rate = folder, one_rate
        names = [f"{visit.participant.name}_{visit.visit}" for visit in visits]
        stems = distinct(names, partial(plain, length=2 * MAX_CHARACTERS), "-")
        self._stems = dict(zip(visits, stems, strict=True))

    def add(self, visit: Outline, aligned: AlignedTrial) -> Written:
        raise NotImplementedError

    def finish(self) -> None:
        """Write what concerns all trials."""

    def stem(self, visit: Outline, aligned: AlignedTrial) -> str:
        trial = aligned.trial
        return f"{self._stems[visit]}_{plain(trial.name)}_{plain(trial.test or 'unknown')}"
