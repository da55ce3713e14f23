"""A trial as one table: in a CSV file, or in memory."""

from collections.abc import Sequence
from dataclasses import asdict, astuple
from itertools import chain

import numpy as np
import pandas as pd

from syncsuite.exporting.aligned import AlignedTrial
from syncsuite.exporting.folder import Folder
from syncsuite.exporting.text import VALUE, Row, csv_rows, number_rows
from syncsuite.exporting.writer import Outline, Writer, Written

EVENTS = "events.csv"
EVENT_COLUMNS = ("participant", "visit", "trial", "kind", "start_s", "end_s", "side", "length_m")


class CsvWriter(Writer):
    """One table a trial, and one of all their events."""

    def __init__(self, folder: Folder, visits: Sequence[Outline], *, one_rate: bool) -> None:
        super().__init__(folder, visits, one_rate=one_rate)
        self._events: list[Row] = []

    def add(self, visit: Outline, aligned: AlignedTrial) -> Written:
        name, timebase = f"{self.stem(visit, aligned)}.csv", aligned.timebase
        headers = [f"{c} [{unit}]" if unit else c for c, unit in _units(aligned).items()]
        blocks = [timebase.time_s[:, None], *(timebase.read(t.signal) for t in aligned.tracks)]
        line = ",".join(["%.6f", *[VALUE] * len(headers)]) + "\r\n"
        header = csv_rows([["time [s]", *headers]])
        self.folder.write(name, chain([header], number_rows(blocks, line, "")))
        whose = (visit.participant.name, visit.visit, aligned.trial.name)
        self._events += [(*whose, *astuple(event), length_m) for event, length_m in aligned.events]
        return Written(dict.fromkeys(aligned.systems, name))

    def finish(self) -> None:
        self.folder.write(EVENTS, csv_rows([EVENT_COLUMNS, *self._events]))


def data_frame(aligned: AlignedTrial) -> pd.DataFrame:
    """The CSV file's numbers, indexed by time, with all else in ``attrs``."""
    trial, timebase, units = aligned.trial, aligned.timebase, _units(aligned)
    values = np.hstack([timebase.read(track.signal) for track in aligned.tracks])
    frame = pd.DataFrame(values, pd.Index(timebase.time_s, name="time_s"), list(units))
    frame.attrs = {
        "trial": trial.name,
        "test": trial.test,
        "status": trial.status,
        "flags": list(trial.flags),
        "rate_hz": timebase.rate_hz,
        "units": units,
        "events": [asdict(event) | {"length_m": length_m} for event, length_m in aligned.events],
        "left_out": dict(aligned.left_out),
    }
    return frame


def _units(aligned: AlignedTrial) -> dict[str, str]:
    return {column: track.signal.unit for track in aligned.tracks for column in track.columns}
