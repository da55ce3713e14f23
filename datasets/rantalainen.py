"""One adult's four series of chair rises, some very quick, from the chest and a strapped thigh."""

from collections.abc import Iterator

import syncsuite
from datasets.manifest import located
from syncsuite.model import Recording

#: The rises of each series, model-labelled from the thigh's angle in the author's video tracks.
COUNTS = (6, 5, 6, 5)


def series(sensor: str) -> Iterator[tuple[Recording, int]]:
    """Each series from the ``chest`` or the ``thigh``, seated to seated, with its count."""
    for number, count in enumerate(COUNTS, start=1):
        name = f"p1_series{number}_{count}rises_{sensor}.csv.gz"
        yield syncsuite.read(located(f"recordings/rantalainen-chair-rises/{name}")), count
