"""Eight adults' postures, walks and stairs, with a phone at the waist. Nothing is fitted on it."""

from collections.abc import Iterator

import pandas as pd

import syncsuite
from datasets.manifest import listed, located
from syncsuite.model import Event, Recording


def sessions() -> Iterator[tuple[Recording, list[Event]]]:
    """Each person's uncut session, with the authors' activities and transitions."""
    labels = pd.read_csv(located("recordings/hapt-waist-activities/labels.csv"))
    for path in listed("recordings/hapt-waist-activities/user*.csv.gz"):
        own = labels[labels["user"] == int(path.name[4:6])]
        events = [Event(*row) for row in own[["activity", "start_s", "end_s"]].values]
        yield syncsuite.read(path), events
