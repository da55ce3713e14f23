"""Set syncsuite's sway beside the authors' values for the BDS force plate recordings."""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

import syncsuite
from syncsuite.features import Analysis
from syncsuite.features.measures import measure_sway
from syncsuite.features.results import UnsupportedError
from syncsuite.features.staging import Staging
from syncsuite.features.sway import RATIOS, with_ratios
from syncsuite.features.systems import Lab

INFO = "BDSinfoCOP.txt"
CONDITIONS = ["Subject", "Surface", "Vision"]
#: The authors' column for each feature, and the factor from their centimetres.
PUBLISHED = {
    "mean_velocity_mm_s": ("COPvelo", 10),
    "ellipse_area_mm2": ("COParea", 100),
    "sway_mean_frequency_hz": ("COPmfreq", 1),
}
#: The data set's x is fore and aft. It does not say which way, so signed means are left out.
DEFAULT = Staging(forward_axis="x")
UNFILTERED = Staging(forward_axis="x", cop_lowpass_hz=0)
SIGNED = ("sway_ap_mean_mm", "sway_ml_mean_mm")


def read_trials(folder: Path) -> pd.DataFrame:
    """The authors' rows for the trials that the folder holds, each with its file."""
    files = {path.stem: path for path in sorted(folder.rglob("BDS*.txt"))}
    remedy = "Give the data set's folder BDS."
    if Path(INFO).stem not in files:
        raise syncsuite.InputError(folder, f"It has no {INFO}.", remedy)
    columns = ["Trial", *CONDITIONS, *(column for column, _ in PUBLISHED.values())]
    try:
        table = pd.read_csv(files[Path(INFO).stem], sep="\t", usecols=columns, encoding="utf-8")
    except ValueError:
        cause = f"It is not a table of {', '.join(columns)}."
        raise syncsuite.InputError(INFO, cause, "Copy it from the data set again.") from None
    table = table.assign(file=table.Trial.map(files)).dropna(subset="file").set_index("Trial")
    if table.empty:
        raise syncsuite.InputError(folder, "It has no trial such as BDS00001.txt.", remedy)
    return table


def sway(lab: Lab, staging: Staging) -> Analysis:
    try:
        return measure_sway(lab.sway(staging))
    except UnsupportedError as problem:
        return Analysis.invalid(str(problem))


def values(analysis: Analysis) -> dict[str, float]:
    return {name: each.value for name, each in analysis.features.items() if name not in SIGNED}


def ratio_rows(trials: pd.DataFrame, stands: dict[str, Analysis]) -> Iterator[dict[str, object]]:
    """A person's first stands with the eyes closed and open on one surface, then the second."""
    for (subject, surface), rows in trials.groupby(["Subject", "Surface"]):
        by_eyes = (rows.index[rows.Vision == eyes] for eyes in ("Closed", "Open"))
        for closed, opened in zip(*by_eyes, strict=False):
            found = values(with_ratios(stands[closed], stands[opened]))
            labels = {"subject": subject, "surface": surface, "closed": closed, "open": opened}
            yield labels | {name: found.get(name) for name in RATIOS}


def tables(trials: pd.DataFrame) -> dict[str, pd.DataFrame]:
    stands, features, pairs = {}, [], []
    for trial, row in trials.iterrows():
        lab = Lab(syncsuite.read(row.file))
        stands[str(trial)] = stand = sway(lab, DEFAULT)
        default, unfiltered = values(stand), values(sway(lab, UNFILTERED))
        labels = {"trial": trial} | {column.lower(): row[column] for column in CONDITIONS}
        features.append(labels | {"problems": " ".join(stand.problems)} | default)
        pairs += [
            (trial, name, factor * row[column], default.get(name), unfiltered.get(name))
            for name, (column, factor) in PUBLISHED.items()
        ]
    against = pd.DataFrame(pairs, columns=["trial", "feature", "authors", "default", "unfiltered"])
    for setting in ("default", "unfiltered"):
        against[f"{setting}_error_pct"] = 100 * (against[setting] / against.authors - 1)
    return {
        "features.csv": pd.DataFrame(features),
        "against_authors.csv": against,
        "ratios.csv": pd.DataFrame(ratio_rows(trials, stands)),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the folder with the data set's files")
    parser.add_argument("--out", type=Path, default=Path("results", "bds"))
    arguments = parser.parse_args()
    try:
        results = tables(read_trials(arguments.folder))
        arguments.out.mkdir(parents=True, exist_ok=True)
        for name, table in results.items():
            table.to_csv(arguments.out / name, index=False, encoding="utf-8")
    except (syncsuite.InputError, OSError) as error:
        sys.exit(f"Error: {error}")
    errors = results["against_authors.csv"].set_index("feature").filter(like="error_pct")
    invalid = results["features.csv"].problems.astype(bool)
    print(f"{len(invalid)} trials, {invalid.sum()} invalid. The largest errors:")
    print(errors.abs().groupby(level=0).max().to_string(float_format="{:.2g}".format))
    print(f"The tables are in {arguments.out}.")


if __name__ == "__main__":
    main()
