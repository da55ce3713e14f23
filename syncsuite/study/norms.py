"""A normative profile from the values of a control group."""

import json
import logging
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from syncsuite import drivers
from syncsuite.drivers.source import FilePath
from syncsuite.features import CATALOGUE
from syncsuite.model import InputError, suggest
from syncsuite.model.cells import unguarded
from syncsuite.model.labels import closest, differing, merged, spellings
from syncsuite.protocol.norms import Norm, NormedTest, Profile, load_profile
from syncsuite.report.sheet.values import WHOLE_TEST
from syncsuite.session import atomic_path

#: With ten people an SD's 95 % interval already runs from 0.69 to 1.83 times the estimate.
MIN_PEOPLE = 10
#: An SD below this share of the mean is rounding: everyone has the same value.
MIN_SPREAD = 1e-9
#: Far finer than any group's mean is known, and short enough to read.
DIGITS = 6

_log = logging.getLogger("syncsuite")


@dataclass(frozen=True)
class Built:
    """A profile and its ``file``. ``left_out`` says why each ``test.feature`` is not in it.

    Doubted values make no norm. ``doubted`` counts those of each ``test.feature``.
    """

    file: Path
    profile: Profile
    left_out: Mapping[str, str]
    doubted: Mapping[str, int]


def build_profile(
    paths: Sequence[FilePath],
    out: Path,
    system: str | None,
    participants: Sequence[str] | None,
    name: str | None,
    origin: str | None,
) -> Built:
    """Write the profile of one system's values in these tables, over these people or all."""
    _check_out(out)
    source = f"{paths[0]}{f' and {len(paths) - 1} more' if paths[1:] else ''}"
    rows = _of_system(pd.concat(map(_values, paths)), system, source)
    rows = _of_people(_spelled_alike(rows), participants, source)
    doubted = Counter((rows["test"] + "." + rows["feature"])[rows["doubted"]])
    tests: dict[str, NormedTest] = {}
    left_out: dict[str, str] = {}
    for test, own in rows.groupby("test", sort=False):
        found = {str(f): _norm(values) for f, values in own.groupby("feature", sort=False)}
        left_out |= {f"{test}.{f}": why for f, why in found.items() if isinstance(why, str)}
        if kept := {f: norm for f, norm in found.items() if isinstance(norm, Norm)}:
            tests[str(test)] = _normed(own, kept, source)
    if not tests:
        most = max(rows.groupby("test")["participant"].nunique(), default=0)
        cause = f"No feature has values that differ among {MIN_PEOPLE} people or more."
        if doubted:
            cause += f" Doubted values do not count, and there are {doubted.total()}."
        raise InputError(source, cause, f"Add controls: the largest group has {most}.")
    without = ", without the doubted values" if doubted else ""
    profile = Profile(
        name=name or out.stem,
        origin=origin
        or f"A control group's values in {_names(paths)}, each person's trials averaged{without}.",
        tests=tests,
    )
    with atomic_path(out) as temporary:
        temporary.write_bytes(_toml(profile).encode("utf-8", errors="replace"))
    return Built(out, profile, left_out, dict(doubted))


def _check_out(out: Path) -> None:
    """Studies and protocols are TOML too, and a slip in the name must not cost one."""
    if out.suffix.lower() != ".toml":
        raise InputError(out, "A profile is a TOML file.", "End its name in .toml.")
    if out.is_file() and out.stat().st_size:
        try:
            load_profile(out)
        except InputError:
            cause = "It is not a profile, and would be lost."
            raise InputError(out, cause, "Give another name, or delete it.") from None


def _values(path: FilePath) -> pd.DataFrame:
    """The values of whole tests in one table."""
    table = drivers.read_table(path)
    text = ("participant", "test", "system", "feature")
    rows = pd.DataFrame({name: drivers.text_column(table, name).map(unguarded) for name in text})
    rows["value"] = drivers.number_column(table, "value")
    rows["source"] = table["source"].map(unguarded) if "source" in table else ""
    rows["doubted"] = table["doubt"].str.strip() != "" if "doubt" in table else False
    rows["distance_m"] = (
        drivers.number_column(table, "distance_m") if "distance_m" in table else math.nan
    )
    if "item" in table:
        rows = rows[table["item"] == WHOLE_TEST]
    rows = rows[rows["value"].abs() < math.inf]
    if (rows["participant"] == "").any():
        remedy = "Fill in that column, or give `analyze` the option --participant."
        raise InputError(path, "It has values without a participant.", remedy)
    if unknown := [name for name in rows["feature"].unique() if name not in CATALOGUE]:
        cause = f"There is no feature '{unknown[0]}'."
        raise InputError(path, cause, suggest(unknown[0], CATALOGUE))
    return rows


def _of_system(rows: pd.DataFrame, system: str | None, source: str) -> pd.DataFrame:
    systems = list(rows["system"].unique())
    if system is None and len(systems) > 1:
        cause = f"The values are of several systems: {', '.join(systems)}."
        raise InputError(source, cause, "Choose one with --system.")
    if system is not None and system not in systems:
        raise InputError(source, f"No value is of the system '{system}'.", suggest(system, systems))
    return rows if system is None else rows[rows["system"] == system]


def _spelled_alike(rows: pd.DataFrame) -> pd.DataFrame:
    """Somebody who is spelled in two ways would count twice."""
    for used, alike in spellings(rows["participant"]).items():
        if len(alike) > 1:
            _log.warning("Warning: %s, and count as one person, '%s'.", differing(alike), used)
    return rows.assign(participant=rows["participant"].map(merged(rows["participant"])))


def _of_people(rows: pd.DataFrame, people: Sequence[str] | None, source: str) -> pd.DataFrame:
    if people is None:
        return rows
    people = [people] if isinstance(people, str) else people
    known = list(rows["participant"].unique())
    for name in people:
        if not closest(name, known):
            raise InputError(source, f"'{name}' has no values.", suggest(name, known))
    return rows[rows["participant"].isin([closest(name, known)[0] for name in people])]


def _norm(rows: pd.DataFrame) -> Norm | str:
    """One feature's norm, or why it has none."""
    without = " without a doubt" if rows["doubted"].any() else ""
    rows = rows[~rows["doubted"]]
    people = rows.groupby("participant")["value"].mean()
    if len(people) < MIN_PEOPLE:
        return f"Fewer than {MIN_PEOPLE} people have a value{without}."
    mean, sd = (float(f"{value:.{DIGITS}g}") for value in (people.mean(), people.std(ddof=1)))
    if sd <= MIN_SPREAD * abs(mean):
        return "Everyone has the same value."
    sources = tuple(sorted(filter(None, rows["source"].unique())))
    return Norm(mean=mean, sd=sd, n=len(people), sources=sources)


def _normed(rows: pd.DataFrame, features: dict[str, Norm], source: str) -> NormedTest:
    distances_m = sorted(rows["distance_m"].dropna().unique())
    if len(distances_m) > 1:
        listed = " and ".join(f"{distance_m:g} m" for distance_m in distances_m)
        cause = f"The test {rows['test'].iloc[0]} was done over {listed}."
        raise InputError(source, cause, "Build one profile for each distance.")
    return NormedTest(
        n=rows["participant"].nunique(),
        system=rows["system"].iloc[0],
        distance_m=distances_m[0] if distances_m and distances_m[0] > 0 else None,
        features=features,
    )


def _names(paths: Sequence[FilePath]) -> str:
    """The files of `analyze` are counted, since they are often named after people."""
    return Path(paths[0]).name if len(paths) == 1 else f"{len(paths)} tables"


def _toml(profile: Profile) -> str:
    lines = _pairs(profile.model_dump(exclude={"tests"}))
    for test, normed in profile.tests.items():
        table = f"tests.{_literal(test)}"
        lines += ["", f"[{table}]", *_pairs(normed.model_dump(exclude={"features"}))]
        lines += ["", f"[{table}.features]"]
        for feature, norm in normed.features.items():
            lines.append(f"{feature} = {{ {', '.join(_pairs(norm.model_dump()))} }}")
    return "\n".join(lines) + "\n"


def _pairs(table: dict[str, object]) -> list[str]:
    return [f"{key} = {_literal(v)}" for key, v in table.items() if v not in (None, "", ())]


def _literal(value: object) -> str:
    """JSON's strings, numbers and lists are TOML's too, but for one control character."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")
