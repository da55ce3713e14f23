"""Phones at 20 Hz in DISPEL's standing test and U-turn test, with no reference."""

import json
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from datasets.manifest import listed
from datasets.signals import imu_of_tables
from syncsuite.model import GRAVITY_MPS2, Recording

#: In this one the person moves about instead of standing.
FAILED = "92cab597"


class Attempt(NamedTuple):
    name: str
    stand: Recording
    walk: Recording


def attempts(beginning: str = "") -> Iterator[Attempt]:
    for path in listed(f"recordings/dispel-phone-balance-uturn/{beginning}*.json"):
        stand, walk = json.loads(path.read_text(encoding="utf-8"))["mobileEvaluationTest"]["levels"]
        yield Attempt(path.stem, _recording(stand), _recording(walk))


def _recording(level: dict[str, Any]) -> Recording:
    """iOS gives acceleration in g, in two parts, with the opposite sign to ours."""
    acc, gyr = (
        pd.DataFrame([{v["name"]: float(v["value"]) for v in row["values"]} for row in rows])
        for rows in (s["measurements"] for s in sorted(level["sensors"], key=lambda s: s["name"]))
    )
    total = {x.lower(): acc[f"userAcceleration{x}"] + acc[f"gravity{x}"] for x in "XYZ"}
    felt = (-GRAVITY_MPS2 * pd.DataFrame(total)).assign(ts=acc.ts)
    tables = (table[["ts", *"xyz"]].to_numpy() / [1000, 1, 1, 1] for table in (felt, gyr))
    return imu_of_tables("belt", *tables)
