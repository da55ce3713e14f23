"""Whether a sensor's accelerations and angles have the right size."""

import numpy as np

from syncsuite.dsp.calibration import steady_gravity
from syncsuite.model import GRAVITY_MPS2, Device, Finding, Suspect

#: Sound accelerometers show gravity to within this share.
GRAVITY_TOLERANCE = 0.05


def check_scale(device: Device) -> list[Finding]:
    signals = [acc for file in device.recordings if (acc := file.first("acc")) and acc.rate_hz > 0]
    rests = [rest for acc in signals for rest in steady_gravity(acc.values, acc.rate_hz)]
    if not rests:
        return []
    shown_mps2 = float(np.median(np.linalg.norm(rests, axis=1)))
    if abs(shown_mps2 / GRAVITY_MPS2 - 1) <= GRAVITY_TOLERANCE:
        return []
    message = f"Gravity is {shown_mps2:.3g} m/s^2 at rest, not 9.81. Check `units`."
    suspect = Suspect("acc", factor=GRAVITY_MPS2 / shown_mps2)
    return [Finding("sensor_scale", device.name, message, in_question=(suspect,))]
