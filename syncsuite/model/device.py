"""A wearable and its files."""

from dataclasses import dataclass

from syncsuite.model.recording import Recording
from syncsuite.model.sites import Site


@dataclass(frozen=True)
class Device:
    """A wearable or the master: one continuous recording, or one for each trial."""

    name: str
    recordings: tuple[Recording, ...]
    site: Site | None = None
    markers: tuple[str, ...] = ()
