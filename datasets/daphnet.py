"""Two people with Parkinson's disease, with an accelerometer on the trunk. One of them freezes."""

from collections.abc import Iterator

import pandas as pd

import syncsuite
from datasets.manifest import listed, located
from syncsuite.model import Recording, Span


def stretches() -> Iterator[tuple[Recording, list[Span]]]:
    """Each stretch of the experiment, with the authors' freezes."""
    freezes = pd.read_csv(located("recordings/daphnet-freezing/freezes.csv"))
    for path in listed("recordings/daphnet-freezing/S*.csv.gz"):
        own = freezes[freezes["file"] == path.name.removesuffix(".csv.gz")]
        yield syncsuite.read(path), list(zip(own["start_s"], own["end_s"], strict=True))
