"""A wearable and its files."""

from dataclasses import dataclass

from syncsuite.model.recording import Recording
from syncsuite.model.sites import Site


@dataclass(frozen=True)
class Device:
    """A wearable or the master: one continuous recording, or one for each trial.

    Devices with the same ``clock`` share one, which is the reference's if it is `REFERENCE`.
    """

    name: str
    recordings: tuple[Recording, ...]
    site: Site | None = None
    markers: tuple[str, ...] = ()
    clock: str | None = None
