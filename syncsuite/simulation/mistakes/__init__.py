"""The mistakes that labs make, planted in a simulated visit."""

from collections.abc import Mapping
from dataclasses import replace

from syncsuite.simulation.mistakes import copies, markers, names, people, plates, scale, sensors
from syncsuite.simulation.mistakes.mistake import Mistake
from syncsuite.simulation.plan import check_known, refuse
from syncsuite.simulation.truth import SimulatedVisit, TrueMistake

MISTAKES: Mapping[str, Mistake] = {
    name: mistake
    for module in (markers, plates, people, sensors, scale, copies, names)
    for name, mistake in module.MISTAKES.items()
}


def plant(visit: SimulatedVisit, name: str, seed: int, size: float | None = None) -> SimulatedVisit:
    """The visit with one more mistake, by default of a middling size. The seed picks its place."""
    check_known("mistake", name, MISTAKES)
    mistake = MISTAKES[name]
    size = mistake.sizes[len(mistake.sizes) // 2] if size is None else size
    planted = mistake.plant(visit, size, visit.plan.chance(seed, name))
    if planted is None:
        refuse(f"The visit has no place for the mistake '{name}'.", "Choose other tests.")
    true = TrueMistake(name, mistake.kind, planted.system, planted.file)
    return replace(planted.visit, mistakes=(*visit.mistakes, true))
