"""What the weight on the plates says of the way up, and what follows from it for them."""

from dataclasses import replace

import numpy as np

from syncsuite.dsp.plates import LOADED_N, MIN_PEAK_N, vertical_n
from syncsuite.model import Array, Recording, Signal

#: Friction keeps the force along the floor below this share of the load, over any trial.
MAX_SHEAR = 0.5
#: A footfall's peak lasts this long, and a spike does not.
PEAK_S = 0.1

#: The load shows in this many samples as well as in all.
_ENOUGH_SAMPLES = 20_000


def loaded_axis(recording: Recording) -> str | None:
    """The axis that bears a person's weight; None if no plate clearly does."""
    totals_n = np.zeros(3)
    for force in recording.all("force"):
        size_n = np.nan_to_num(np.abs(force.values[:: 1 + len(force) // _ENOUGH_SAMPLES]))
        totals_n += size_n[size_n.max(axis=1) > MIN_PEAK_N].sum(axis=0)
    shear_n, load_n = np.sort(totals_n)[1:]
    return "xyz"[totals_n.argmax()] if shear_n < MAX_SHEAR * load_n else None


def pushing_up(recording: Recording) -> Recording:
    """Plates that read downwards reversed, and no centre of pressure while they are unloaded."""
    loads_n = {force.sensor: vertical_n(force, recording) for force in recording.all("force")}
    peaks_n = {f.sensor: _peak_n(f, loads_n[f.sensor]) for f in recording.all("force")}
    # Beside a plate that bears somebody the right way, a slight pull is an empty plate's offset.
    least_n = MIN_PEAK_N if max(peaks_n.values(), default=0) > MIN_PEAK_N else LOADED_N
    downward = [plate for plate, peak_n in peaks_n.items() if peak_n < -least_n]

    def corrected(signal: Signal) -> Signal:
        sign = -1 if signal.sensor in downward else 1
        if signal.kind in ("force", "moment") and sign < 0:
            return replace(signal, values=-signal.values)
        if signal.kind == "cop" and signal.sensor in loads_n:
            is_loaded = sign * loads_n[signal.sensor][:, None] >= LOADED_N
            return replace(signal, values=np.where(is_loaded, signal.values, np.nan))
        return signal

    notes = (
        f"Plate {plate.removeprefix('plate')} reads downwards, so its forces were reversed."
        for plate in downward
    )
    signals = tuple(map(corrected, recording.signals))
    return replace(recording, signals=signals, warnings=(*recording.warnings, *notes))


def _peak_n(force: Signal, load_n: Array) -> float:
    """The greatest load, with its sign. One footfall in a long recording is enough."""
    load_n = load_n[np.isfinite(load_n)]
    if not len(load_n):
        return 0.0
    share = min(0.01, PEAK_S / max(float(np.ptp(force.time_s)), PEAK_S))
    return float(max(np.quantile(load_n, [1 - share, share]), key=abs))
