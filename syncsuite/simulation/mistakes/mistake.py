"""One way in which a lab goes wrong, and how it is planted."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from syncsuite.model.finding import FindingKind
from syncsuite.simulation.truth import SimulatedVisit


@dataclass(frozen=True)
class Planted:
    """The spoilt ``visit``, and the ``system`` and reference ``file`` that a finding should name.

    Of two exchanged devices it is either. ``file`` is None for the whole visit.
    """

    visit: SimulatedVisit
    system: str
    file: str | None = None


@dataclass(frozen=True)
class Mistake:
    """``plant`` takes a visit and a size, and chooses the place by chance.

    It gives None if the visit has no place for it. ``sizes`` are those that labs meet, which must
    be named as this ``kind``, from the mildest to the grossest; the middle one is the default.
    ``milder`` sizes, in the same order, show where the check ends.
    """

    kind: FindingKind
    title: str
    plant: Callable[[SimulatedVisit, float, np.random.Generator], Planted | None]
    unit: str = ""
    sizes: tuple[float, ...] = (1.0,)
    milder: tuple[float, ...] = ()
