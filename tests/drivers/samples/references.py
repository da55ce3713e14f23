"""A sample of each reference format, and writers for those of which no real file is shared."""

import io
import json
import struct
import zipfile

import numpy as np


def table(header, values, separator="\t"):
    lines = [separator.join(f"{value:.6f}" for value in row) for row in values]
    return "\n".join([*([separator.join(header)] if header else []), *lines, ""])


def dflow(frames, stamps_s, heel_m):
    """A heel, a segment, a plate under 700 N from the 11th frame, a voltage and a knee angle."""
    vectors = ("LHEE.Pos", "pelvis.Pos", "pelvis.Rot", "FP1.For", "FP1.Mom", "FP1.Cop")
    header = ["TimeStamp", "FrameNumber", *(name + axis for name in vectors for axis in "XYZ")]
    rest = np.tile(
        [0, 1, 0, 5, 6, 7, 10, 700, -20, 1, 2, 3, 0.2, 0, -0.3, 1.5, 30], (len(frames), 1)
    )
    rest[:10, 6:9] = 0
    values = np.column_stack([stamps_s, frames, heel_m, rest])
    return table([*header, "Channel1.Anlg", "RKneeFlexion.Ang"], values)


def chunk(tag, stream, contents):
    return struct.pack("<BIHI", 4, len(contents) + 6, tag, stream) + contents


def xdf(*streams, offset_s=-100.0):
    """Each stream is a name, its channels' XML, its times and its values, at a nominal 100 Hz."""
    data = b"XDF:"
    for number, (name, channels, time_s, values) in enumerate(streams):
        described = "".join(f"<channel>{channel}</channel>" for channel in channels)
        header = (
            f"<info><name>{name}</name><channel_count>{len(channels)}</channel_count>"
            "<nominal_srate>100</nominal_srate><channel_format>double64</channel_format>"
            f"<desc><channels>{described}</channels></desc></info>"
        )
        data += chunk(2, number, header.encode())
        data += chunk(4, number, struct.pack("<2d", time_s[0], offset_s))
        samples = [b"\x08" + row.tobytes() for row in np.column_stack([time_s, values])]
        for start in range(0, len(samples), 10):
            some = samples[start : start + 10]
            data += chunk(3, number, bytes([1, len(some)]) + b"".join(some))
        data += chunk(6, number, b"<info><writer>test</writer></info>")
    return data


def labelled(prefix, unit):
    return [f"<label>{prefix}{axis}</label><unit>{unit}</unit>" for axis in "XYZ"]


def bids(channels, values, stem="sub-01_task-walk_tracksys-imu"):
    """The three files by name. Each of ``channels`` is a type, a tracked point and a unit."""
    lines = [
        f"{point}_{kind}_{axis}\t{axis}\t{kind}\t{point}\t{unit}\n"
        for kind, point, unit in channels
        for axis in (["n/a"] if kind == "LATENCY" else "xyz")
    ]
    return {
        f"{stem}_channels.tsv": "name\tcomponent\ttype\ttracked_point\tunits\n" + "".join(lines),
        f"{stem}_motion.json": json.dumps({"SamplingFrequency": 100}),
        f"{stem}_motion.tsv": table(None, values),
    }


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, text in files.items():
            archive.writestr(zipfile.ZipInfo(name), text)
    return packed.getvalue()


FRAMES = np.arange(200)
WOBBLE = np.random.default_rng(0).normal(0, 0.01, (200, 3))
STILL_G = WOBBLE + np.array([0, 0, 1])

SAMPLES = {
    "amti": "formats/amti/Trial1-FxFyFzMxMyMz.asc",
    "c3d": "formats/c3d/dec_int_type2.c3d",
    "cortex_anc": "field-cases/cortex/plates.anc",
    "cortex_forces": "field-cases/cortex/plates.forces",
    "dflow": dflow(FRAMES + 500, 20 + FRAMES / 100, WOBBLE).encode(),
    "kistler_bioware": "formats/kistler_bioware/KistlerCSV_example.txt",
    "mobilised": "recordings/mobilised-lab-walks/HA/001/data.mat",
    "motion_bids": zipped(bids([("ACCEL", "pelvis", "g")], STILL_G)),
    "motive_csv": "field-cases/optitrack/markers.csv",
    "motive_device": "field-cases/optitrack/plate.csv",
    "opensim_mot": "formats/opensim/old_header_grf.mot",
    "qualisys_tsv": "formats/qualisys_tsv/Measurement2.tsv",
    "trc": "formats/opensim/subject01_walk1.trc",
    "vicon_csv": "formats/vicon_csv/trajectories_box.csv",
    "xdf": xdf(("imu", labelled("Acc", "g"), 500 + FRAMES / 100, STILL_G)),
}
