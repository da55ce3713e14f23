"""A few trials, read whole, from which the guesses that need signals are made."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from functools import cache
from pathlib import Path, PurePosixPath

from syncsuite.drivers import ReadOptions, read_parts
from syncsuite.model import InputError, Recording
from syncsuite.results import REFERENCE
from syncsuite.study.draft.layout import Layout, System

#: So many trials are read. One may well be a stand, or lack a device.
SAMPLES = 3
_WALKS = re.compile(r"walk|gait|[pcf]ws|comf|normal|mwt|utt", re.IGNORECASE)
_STANDS = re.compile(r"static|stand|cal|sway|balance|sbt|eyes", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Sample:
    """A trial's reference, and of each device the file that is likeliest to hold that trial."""

    reference: Recording | None
    devices: Mapping[str, Recording]


def sample(folder: Path, layout: Layout) -> list[Sample]:
    """Trials from all over the first visit or, where each has few, from the first visits."""
    reference = (
        layout.reference if layout.reference and layout.reference.kind.role != "values" else None
    )
    systems = {system.name: system for system in (reference, *layout.devices) if system}
    by_count = sorted(layout.devices, key=lambda device: len(device.files))
    leader = reference or by_count[len(by_count) // 2]

    @cache
    def read(name: str, path: PurePosixPath) -> Recording | None:
        options = replace(systems[name].kind.options, part=systems[name].part or None)
        # This file may settle the units that the surveyed one could only guess.
        tries = [replace(options, units={}), options][: 1 + bool(options.units)]
        return next(filter(None, (_read(folder, path, systems[name], own) for own in tries)), None)

    samples = []
    for path in likely_walks(leader.files):
        nearest = {name: nearest_to(path, system.files) for name, system in systems.items()}
        own = {name: found for name, file in nearest.items() if (found := read(name, file))}
        samples.append(Sample(own.pop(REFERENCE, None), own))
    return samples


def likely_walks(files: Sequence[PurePosixPath]) -> list[PurePosixPath]:
    walks = [path for path in files if _WALKS.search(str(path))]
    walks = walks or [path for path in files if not _STANDS.search(str(path))] or list(files)
    near = [path for path in walks if path.parent == walks[0].parent]
    near = near if len(near) >= SAMPLES else walks[:SAMPLES]
    return list(
        dict.fromkeys(near[(2 * k + 1) * len(near) // (2 * SAMPLES)] for k in range(SAMPLES))
    )


def nearest_to(path: PurePosixPath, files: Sequence[PurePosixPath]) -> PurePosixPath:
    """The file that shares the most folders and words with it, and then the most letters."""

    def words(file: PurePosixPath) -> set[str]:
        return set(re.findall(r"[^\W_]+", str(file.parent / file.stem).casefold()))

    own, folders = words(path), set(path.parents)
    shared = {f: (len(folders.intersection(f.parents)), len(own & words(f))) for f in files}
    most = max(shared.values())
    closest = (file for file in files if shared[file] == most)
    return max(closest, key=lambda file: SequenceMatcher(None, str(file), str(path)).ratio())


def _read(
    folder: Path, path: PurePosixPath, system: System, options: ReadOptions
) -> Recording | None:
    """The longest stretch of the system's own signals. A bad file is for `run` to report."""
    with suppress(InputError):
        parts = read_parts(folder / path, options)
        stretches = (stretch for part in parts for stretch in part.stretches())
        longest = max(stretches, key=lambda stretch: stretch.duration_s)
        signals = tuple(s for s in longest.signals if system.sensor in ("", s.sensor))
        if system.name == REFERENCE or any(len(s) > 1 and s.kind == "acc" for s in signals):
            return replace(longest, file=str(path), signals=signals)
    return None
