"""BDS: quiet standing on a force plate, with the authors' values of the sway."""

from pathlib import Path

import pandas as pd

import syncsuite
from datasets.manifest import listed, located

FOLDER = "recordings/bds-balance-cop"
INFO = "BDSinfoCOP.txt"
CONDITIONS = ["Subject", "Surface", "Vision"]
#: The authors' column for each feature, and the factor from their centimetres.
PUBLISHED = {
    "mean_velocity_mm_s": ("COPvelo", 10),
    "ellipse_area_mm2": ("COParea", 100),
    "sway_mean_frequency_hz": ("COPmfreq", 1),
}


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


def trials() -> pd.DataFrame:
    """Four people, each with the eyes open and closed, on firm ground and on foam."""
    return read_trials(located(FOLDER)).loc[[path.stem for path in listed(f"{FOLDER}/BDS0*")]]
