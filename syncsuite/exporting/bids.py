"""Trials as Motion-BIDS: a run for each trial, and a tracking system for each system."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from textwrap import dedent

from syncsuite._version import __version__
from syncsuite.exporting.aligned import REFERENCE, AlignedTrial, Track
from syncsuite.exporting.folder import Folder
from syncsuite.exporting.names import bids_labels
from syncsuite.exporting.text import VALUE, Row, number_rows, tsv_rows
from syncsuite.exporting.timebase import WORN
from syncsuite.exporting.writer import Outline, Writer, Written
from syncsuite.model import Participant, Signal

BIDS_VERSION = "1.11.0"
#: BIDS has no type of channel for forces, which become MISC.
TYPES = {"marker": "POS", "acc": "ACCEL", "gyr": "GYRO", "mag": "MAGN"}
#: BIDS caps ages, because the few who are older could be recognised.
MAX_AGE_YEARS = 89.0
UNKNOWN_TEST = "unknown"
#: Each visit is moved to this day, since a date could tell who took part.
SHIFTED_START = datetime(1900, 1, 1)

CHANNEL_COLUMNS = (
    "name",
    "component",
    "type",
    "tracked_point",
    "units",
    "placement",
    "reference_frame",
)
PARTICIPANT_COLUMNS = {
    "source_name": {"Description": "The participant's name in the study."},
    "age": {"Description": "Age, capped at 89.", "Units": "year"},
    "sex": {"Description": "Sex.", "Levels": {"female": "Female", "male": "Male"}},
    "height": {"Description": "Body height.", "Units": "m"},
    "weight": {"Description": "Body mass.", "Units": "kg"},
    "group": {"Description": "The participant's group in the study."},
}
SCAN_COLUMNS = {
    "acq_time": {
        "Description": "The first sample by the master's clock, shifted so that the visit's "
        "first run begins at midnight on 1900-01-01."
    },
    "status": {"Description": "ok, or flagged if a source of the trial's identity was in doubt."},
    "flags": {"Description": "Why the trial was flagged."},
    "zero_s": {"Description": "The reference's clock at the first sample.", "Units": "s"},
}
EVENT_COLUMNS = {
    "trial_type": {"Description": "The kind of event, as the reference gives it."},
    "side": {"Description": "The foot, or the direction of a turn."},
    "length": {"Description": "The length of a stride.", "Units": "m"},
}
README = dedent("""\
    Trials of wearable sensors and their reference, aligned and resampled by syncsuite.

    A run is one trial, under its number within the visit. All tracking systems of a run share
    their first sample and their rate, so equal rows are equal times. Gaps are n/a.

    Acceleration includes gravity, and wearables keep their own axes. Markers, forces, moments
    and centres of pressure are in the laboratory's axes.

    export.csv lists every trial and device, with the reason for each that is not here.
    """)


class BidsWriter(Writer):
    def __init__(self, folder: Folder, visits: Sequence[Outline], *, one_rate: bool) -> None:
        super().__init__(folder, visits, one_rate=one_rate)
        self._subjects = bids_labels(visit.participant.name for visit in visits)
        self._sessions = bids_labels(visit.visit for visit in visits)
        self._tasks = bids_labels(t.test or UNKNOWN_TEST for visit in visits for t in visit.trials)
        self._systems = bids_labels([REFERENCE, *(name for v in visits for name in v.sites)])
        self._people: dict[str, Participant] = {}
        self._scans: dict[str, list[tuple[str, float | None, Row]]] = defaultdict(list)

    def add(self, visit: Outline, aligned: AlignedTrial) -> Written:
        trial, timebase = aligned.trial, aligned.timebase
        subject = f"sub-{self._subjects[visit.participant.name]}"
        session = f"ses-{self._sessions[visit.visit]}"
        home, whose = f"{subject}/{session}", f"{subject}_{session}"
        task = f"motion/{whose}_task-{self._tasks[trial.test or UNKNOWN_TEST]}"
        run = f"run-{[each.name for each in visit.trials].index(trial.name) + 1:02}"
        master_s = None if trial.start_s is None else trial.start_s + timebase.start_s
        files = {}
        for system in aligned.systems:
            stem = f"{task}_tracksys-{self._systems[system]}_{run}"
            self._motion(f"{home}/{stem}", aligned, system, visit.sites.get(system))
            scan = (trial.status, " ".join(trial.flags), timebase.start_s)
            self._scans[f"{home}/{whose}_scans.tsv"].append((f"{stem}_motion.tsv", master_s, scan))
            files[system] = f"{home}/{stem}_motion.tsv"
            if aligned.events:
                self.folder.write(f"{home}/{stem}_events.tsv", tsv_rows(_events(aligned)))
                self._json(f"{home}/{stem}_events.json", EVENT_COLUMNS)
        self._people.setdefault(subject, visit.participant)
        return Written(files, timebase.start_s)

    def finish(self) -> None:
        for name, scans in self._scans.items():
            self.folder.write(name, tsv_rows(_scan_rows(scans)))
            self._json(name.removesuffix("tsv") + "json", SCAN_COLUMNS)
        people = [(subject, *_person(person)) for subject, person in self._people.items()]
        header = ("participant_id", *PARTICIPANT_COLUMNS)
        self.folder.write("participants.tsv", tsv_rows([header, *people]))
        self._json("participants.json", PARTICIPANT_COLUMNS)
        description = {
            "Name": "Aligned trials of wearables and their reference",
            "BIDSVersion": BIDS_VERSION,
            "DatasetType": "raw",
            "GeneratedBy": [{"Name": "syncsuite", "Version": __version__}],
        }
        self._json("dataset_description.json", description)
        self.folder.write("README", README.encode())
        self.folder.write(".bidsignore", b"export.csv\n")

    def _motion(self, stem: str, aligned: AlignedTrial, system: str, site: str | None) -> None:
        tracks = [track for track in aligned.tracks if track.system == system]
        channels = [row for track in tracks for row in _channels(track, site)]
        blocks = [aligned.timebase.read(track.signal) for track in tracks]
        line = "\t".join([VALUE] * len(channels)) + "\n"
        self.folder.write(f"{stem}_motion.tsv", number_rows(blocks, line, "n/a"))
        self.folder.write(f"{stem}_channels.tsv", tsv_rows([CHANNEL_COLUMNS, *channels]))
        self._json(f"{stem}_channels.json", _frames(aligned.reference.up))
        counts = Counter(channel[2] for channel in channels)
        sidecar = {
            "TaskName": aligned.trial.test or UNKNOWN_TEST,
            "TrackingSystemName": system,
            "SamplingFrequency": aligned.timebase.rate_hz,
            "MissingValues": "n/a",
            "MotionChannelCount": len(channels),
            **{f"{name}ChannelCount": counts[name] for name in TYPES.values()},
            "MiscChannelCount": counts["MISC"],
            "TrackedPointsCount": len({channel[3] for channel in channels} - {""}),
        }
        self._json(f"{stem}_motion.json", sidecar)

    def _json(self, name: str, content: Mapping[str, object]) -> None:
        self.folder.write(name, f"{json.dumps(content, indent=2)}\n".encode())


def _channels(track: Track, site: str | None) -> Iterator[Row]:
    signal, is_vector = track.signal, len(track.axes) == 3
    kind = TYPES.get(signal.kind, "MISC") if is_vector else "MISC"
    worn = track.system if signal.kind in WORN else ""
    point = track.name if signal.kind == "marker" else signal.sensor or worn
    unit = signal.unit.replace("N m", "N.m")
    for name, axis in zip(track.columns, track.axes, strict=True):
        yield name, axis if is_vector else None, kind, point, unit, site, _frame_of(signal)


def _frame_of(signal: Signal) -> str | None:
    if signal.kind in WORN:
        return "sensor"
    return "lab" if signal.kind in ("marker", "force", "moment", "cop") else None


def _frames(up: Sequence[float]) -> dict[str, object]:
    """SpatialAxes is left out: it would also have to say which way the person faces."""
    axis = max(range(3), key=lambda n: abs(up[n]))
    upward = ("+" if up[axis] > 0 else "-") + "XYZ"[axis]
    levels = {
        "lab": {"Description": f"The reference's axes, fixed in the room, with {upward} up."},
        "sensor": {"Description": "The sensor's own axes, which move with it."},
    }
    return {"reference_frame": {"Levels": levels}}


def _scan_rows(scans: Sequence[tuple[str, float | None, Row]]) -> Iterator[Row]:
    yield "filename", *SCAN_COLUMNS
    first_s = min((master_s for _, master_s, _ in scans if master_s is not None), default=0.0)
    for file, master_s, rest in scans:
        if master_s is None:
            yield file, None, *rest
        else:
            start = SHIFTED_START + timedelta(seconds=master_s - first_s)
            yield file, start.isoformat(timespec="microseconds"), *rest


def _events(aligned: AlignedTrial) -> Iterator[Row]:
    yield "onset", "duration", *EVENT_COLUMNS
    for event, length_m in aligned.events:
        onset_s = event.start_s - aligned.timebase.start_s
        duration_s = 0.0 if event.end_s is None else event.end_s - event.start_s
        yield round(onset_s, 6), round(duration_s, 6), event.kind, event.side, length_m


def _person(person: Participant) -> Row:
    age_years = person.age_years and min(person.age_years, MAX_AGE_YEARS)
    return person.name, age_years, person.sex, person.height_m, person.mass_kg, person.group
