"""Voisard's 10 m walks with a U-turn: IMUs on the lower back and feet, and the authors' events."""

import json
import math
from dataclasses import dataclass
from pathlib import Path

import syncsuite
from datasets.manifest import listed
from syncsuite.features import Worn
from syncsuite.model import Recording, Side, Site, Span

RATE_HZ = 100.0
CODES: dict[Site, str] = {"lower_back": "lb", "foot_left": "lf", "foot_right": "rf"}
SIDES: tuple[Side, ...] = ("left", "right")


@dataclass(frozen=True)
class Walk:
    """One trial's labels. ``swings_s`` has each foot's (toe-off, heel strike)."""

    path: Path
    person: str
    height_m: float | None
    span_s: Span
    turn_s: Span
    swings_s: dict[Side, list[Span]]

    @property
    def files(self) -> dict[Site, Path]:
        named = {s: self.path.with_name(f"{self.path.stem}_{c}.txt") for s, c in CODES.items()}
        return {site: path for site, path in named.items() if path.exists()}

    def back(self) -> Recording:
        return syncsuite.read(self.files["lower_back"])

    def feet(self) -> list[Worn]:
        files = self.files.items()
        return [Worn(syncsuite.read(path), site) for site, path in files if site != "lower_back"]


def read_walk(path: Path) -> Walk:
    """Some files list swings after the end of the walk, and even of the recording."""

    def seconds(samples: list[int]) -> Span:
        first, last = samples
        return first / RATE_HZ, last / RATE_HZ

    try:
        labels = json.loads(path.read_text(encoding="utf-8"))
        start_s, end_s = span_s = seconds(labels["TrialBoundaries"])
        swings_s = {
            side: [
                (lift_s, contact_s)
                for lift_s, contact_s in map(seconds, labels[f"{side.capitalize()}FootEvents"])
                if start_s <= lift_s and contact_s <= end_s
            ]
            for side in SIDES
        }
        height_m = None if math.isnan(labels["Height"]) else labels["Height"] / 100
        turn_s = seconds(labels["UTurnBoundaries"])
        return Walk(path, str(labels["Subject"]), height_m, span_s, turn_s, swings_s)
    except (KeyError, TypeError, ValueError):
        cause = "It does not hold a trial's labels."
        raise syncsuite.InputError(path, cause, "Copy it from the data set again.") from None


def walks() -> list[Walk]:
    """Two of each of ten healthy adults, in which no sensor lost more than one packet."""
    return [read_walk(path) for path in listed("recordings/voisard-10m-uturn/clean/*.json")]


def walks_with_feet() -> list[Walk]:
    """One of each person's two."""
    files = listed("recordings/voisard-10m-uturn/clean/*_lf.txt")
    return [read_walk(path.with_name(path.name.replace("_lf.txt", ".json"))) for path in files]
