"""Set syncsuite's sway beside the authors' values for the BDS force plate recordings."""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

import syncsuite
from syncsuite.features import Analysis, Lab, Staging, analyze
from syncsuite.features.sway.ratios import RATIOS, with_ratios
from syncsuite.model import Participant

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))
from datasets.bds import CONDITIONS, PUBLISHED, read_trials

#: The data set's x is fore and aft. It does not say which way, so signed means are left out.
SIGNED = ("sway_ap_mean_mm", "sway_ml_mean_mm")


def sway(plate: Lab, staging: Staging) -> Analysis:
    return analyze("sway", plate, Participant(), staging)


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
        plate = Lab(syncsuite.read(row.file), forward_axis="x")
        stands[str(trial)] = stand = sway(plate, Staging())
        default, unfiltered = values(stand), values(sway(plate, Staging(cop_lowpass_hz=0)))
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
