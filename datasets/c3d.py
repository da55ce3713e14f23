"""The C3D files of gaitalytics, biomechZoo and the format samples."""

from collections.abc import Iterator
from contextlib import suppress

import syncsuite
from datasets.manifest import listed, located
from syncsuite.model import Recording


def treadmill() -> Recording:
    return syncsuite.read(located("recordings/gaitalytics-treadmill/treadmill_events.c3d"))


def biomechzoo(name: str) -> Recording:
    return syncsuite.read(located(f"recordings/biomechzoo-static-and-walk/{name}.c3d"))


def walks_with_events() -> list[Recording]:
    """Five walks of five people, each with the contacts that its lab stored."""
    samples = (located(f"formats/c3d/{n}.c3d") for n in ("nexus_walk_events", "qualisys_walk"))
    walks = map(biomechzoo, ("HC030A05", "HC032A03"))
    return [treadmill(), *walks, *map(syncsuite.read, samples)]


def every_real() -> Iterator[Recording]:
    for path in (*listed("formats/*.c3d"), *listed("recordings/*.c3d")):
        with suppress(syncsuite.InputError):  # some of the samples are broken on purpose
            yield syncsuite.read(path)
