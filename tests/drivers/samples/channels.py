"""Files of named channels and arrays."""

import io

import ezc3d
import numpy as np
from scipy.io import savemat

from tests.drivers.samples.references import STILL_G


def write_c3d(path, analogs, markers=None, rate_hz=100, descriptions=None):
    """``analogs`` has (label, unit, values), and ``markers`` each name's positions in metres."""
    file, count = ezc3d.c3d(), len(analogs[0][2])
    point, analog = file["parameters"]["POINT"], file["parameters"]["ANALOG"]
    point["RATE"]["value"] = analog["RATE"]["value"] = [float(rate_hz)]
    point["LABELS"]["value"], point["UNITS"]["value"] = list(markers or ()), ["m"]
    file["data"]["points"] = np.ones((4, len(markers or ()), count))
    for number, positions_m in enumerate((markers or {}).values()):
        file["data"]["points"][:3, number] = positions_m.T
    analog["LABELS"]["value"] = [label for label, _, _ in analogs]
    analog["UNITS"]["value"] = [unit for _, unit, _ in analogs]
    analog["DESCRIPTIONS"]["value"] = descriptions or [""] * len(analogs)
    file["data"]["analogs"] = np.array([[values for _, _, values in analogs]])
    file.write(str(path))
    return path


def triple(label, unit, values):
    """The label has {} for the axis."""
    return [(label.format(axis), unit, v) for axis, v in zip("XYZ", values.T, strict=True)]


def matlab(**variables):
    packed = io.BytesIO()
    savemat(packed, variables, do_compression=True)
    return packed.getvalue()


ARRAYS = matlab(imu={"acc": STILL_G, "fs": 100})
