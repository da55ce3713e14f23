"""The text export of Xsens MT Manager: one sensor a file, with the columns that the user chose."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from syncsuite.drivers.counters import unwrap
from syncsuite.drivers.formats.imus import movella_dot
from syncsuite.drivers.formats.imus.orientation import from_angles, from_quaternions
from syncsuite.drivers.options import GIVE_RATE, ReadOptions
from syncsuite.drivers.sanity import check_rate
from syncsuite.drivers.source import Source
from syncsuite.drivers.text.grid import Grid, read_samples
from syncsuite.drivers.text.layout import Layout, find_header, key, name_and_unit
from syncsuite.drivers.units import to_si
from syncsuite.model import Array, Kind, Recording, Signal
from syncsuite.model.counter import Counter

FORMAT = "xsens"
TITLE = "Xsens MT Manager text"

COUNTER_BITS = 16
#: SampleTimeFine counts at this rate, in 32 bits.
FINE_CLOCK_HZ = 10_000.0
FINE_CLOCK_BITS = 32
#: The rates of the Awinda and MTi sensors that suit human movement.
OFFERED_RATES_HZ = (40.0, 50.0, 60.0, 75.0, 80.0, 100.0, 120.0, 200.0, 400.0)
#: A derived rate must be this near an offered one. The closest two are 6.7 % apart.
SNAP_TOLERANCE = 0.02
#: The widest interquartile range of the estimates. More, and their median may fit by chance.
MAX_SCATTER = 0.08
#: Slower turning is lost in the gyroscope's bias and the orientation filter's corrections.
TURNING_RAD_S = 0.3
#: The median of fewer samples than this is not trusted with the rate.
MIN_SAMPLES = 20

_COUNTERS = ("packetcounter", "counter")
_UNITS: dict[Kind, str] = {"acc": "m/s^2", "gyr": "rad/s", "mag": "a.u."}
_STATED_RATE = re.compile(r"(?:rate|frequency)\s*:\s*(\d+(?:[.,]\d+)?)\s*Hz", re.IGNORECASE)


def recognises(source: Source, options: ReadOptions) -> bool:
    return _layout(source) is not None and not movella_dot.recognises(source, options)


def read(source: Source, options: ReadOptions) -> Iterator[Recording]:
    layout = _layout(source)
    assert layout is not None
    grid = read_samples(source, layout)
    time_s, counter = _times(source, grid, options)
    signals = []
    for kind, unit in _UNITS.items():
        if (values := _vector(grid, kind)) is not None:
            size = 1.0 if kind == "mag" else to_si(source, options, kind, unit, kind)
            signals.append(Signal(kind, kind, time_s, values * size, unit))
    if _vector(grid, "acc") is None:
        raise source.error(
            "It lacks Acc_X, Acc_Y and Acc_Z, the acceleration with gravity.",
            "Export it again from MT Manager with Acceleration and Rate of Turn ticked.",
        )
    yield Recording(source.file, FORMAT, tuple(signals), counter=counter)


def _layout(source: Source) -> Layout | None:
    """Xsens names its counter and states no units. A table that states them is a plain one."""
    commented = any(line.lstrip('"').startswith("//") for line in source.head[:5])

    def accepts(cells: list[str]) -> bool:
        keys = set(map(key, cells))
        if any(name_and_unit(cell)[1] for cell in cells if key(cell) == "accx"):
            return False
        if commented:
            return len(keys) > 1 and bool(keys & {*_COUNTERS, "sampletimefine"})
        return {"packetcounter", "accx"} <= keys

    mentioned = any(re.search("counter|sampletimefine", s, re.IGNORECASE) for s in source.head)
    return find_header(source.head, accepts) if mentioned else None


def _columns(grid: Grid, names: Sequence[str]) -> Array | None:
    """The named columns; None unless all were exported and hold something."""
    keys = [re.sub(r"[\W_]", "", cell.casefold()) for cell in grid.layout.header]
    if not set(names) <= set(keys):
        return None
    values = grid.block([keys.index(name) for name in names])
    return None if np.isnan(values).all() else values


def _vector(grid: Grid, name: str) -> Array | None:
    return _columns(grid, [name + axis for axis in "xyz"])


def _times(source: Source, grid: Grid, options: ReadOptions) -> tuple[Array, Counter]:
    """The sensor's own clock where it was exported, and otherwise packets since the first row."""
    packets = _packets(source, grid)
    ticks = _columns(grid, ["sampletimefine"])
    # Some versions of MT Manager fill the column with zeros for a sensor that sends no time.
    if ticks is not None and np.isfinite(ticks).all() and (len(ticks) == 1 or np.ptp(ticks) > 0):
        time_s = unwrap(ticks[:, 0], FINE_CLOCK_BITS) / FINE_CLOCK_HZ
        if stated_hz := _stated_rate_hz(source, grid):
            check_rate(source, Signal("SampleTimeFine", "analog", time_s, ticks), stated_hz)
        return time_s, Counter(time_s[0], time_s[0], 2**FINE_CLOCK_BITS / FINE_CLOCK_HZ)
    if packets is None:
        raise source.error(
            "It has neither a packet counter nor sample times.",
            "Export it again from MT Manager with Packet Counter ticked.",
        )
    rate_hz = _rate_hz(source, grid, packets, options)
    counter = Counter(packets[0] / rate_hz, 0.0, 2**COUNTER_BITS / rate_hz)
    return (packets - packets[0]) / rate_hz, counter


def _packets(source: Source, grid: Grid) -> Array | None:
    """Each row's packet number, counting on past a wrap."""
    found = (_columns(grid, [name]) for name in _COUNTERS)
    counter = next((values[:, 0] for values in found if values is not None), None)
    if counter is None:
        return None
    if (blank := np.isnan(counter)).any():
        line = grid.frame.index[blank][0]
        raise source.error(f"Line {line} has no packet counter.", "Export it again.")
    packets = unwrap(counter, COUNTER_BITS)
    steps = np.diff(packets)
    if lost := int((steps[steps > 1] - 1).sum()):
        source.warn(f"Packets were lost ({lost} of {len(packets) + lost}). They are left as gaps.")
    if (stalled := steps < 1).any():
        line = grid.frame.index[1:][stalled][0]
        source.warn(f"The packet counter repeats or steps back, first on line {line}.")
    return packets


def _stated_rate_hz(source: Source, grid: Grid) -> float | None:
    match = _STATED_RATE.search("\n".join(source.head[: grid.layout.skip]))
    return float(match[1].replace(",", ".")) if match else None


def _rate_hz(source: Source, grid: Grid, packets: Array, options: ReadOptions) -> float:
    if stated_hz := _stated_rate_hz(source, grid):
        if options.rate_hz not in (None, stated_hz):
            source.warn(f"It states {stated_hz:g} Hz, which was used instead of your rate.")
        return stated_hz
    derived = _derived_rate_hz(grid, packets)
    if options.rate_hz is not None:
        if derived and abs(derived[0] / options.rate_hz - 1) > SNAP_TOLERANCE:
            source.warn(f"Your rate was used, but {derived[1]} gives {derived[0]:g} Hz.")
        return options.rate_hz
    if derived is None:
        raise source.error("It states no sampling rate, and its data do not show one.", GIVE_RATE)
    source.warn(f"It states no sampling rate. {derived[0]:g} Hz was derived from {derived[1]}.")
    return derived[0]


def _derived_rate_hz(grid: Grid, packets: Array) -> tuple[float, str] | None:
    """An offered rate that the data clearly show, and what shows it."""
    for evidence, estimates_hz in (
        ("the velocity increment", _rates_by_velocity(grid)),
        ("the orientation against the gyroscope", _rates_by_turning(grid, packets)),
    ):
        if len(estimates_hz) >= MIN_SAMPLES:
            low, middle, high = np.quantile(estimates_hz, [0.25, 0.5, 0.75])
            nearest = min(OFFERED_RATES_HZ, key=lambda offered: abs(offered - middle))
            is_tight = high - low < MAX_SCATTER * nearest
            if is_tight and abs(middle / nearest - 1) < SNAP_TOLERANCE:
                return nearest, evidence
    return None


def _rates_by_velocity(grid: Grid) -> Array:
    """The velocity increment is the acceleration times the sample period."""
    acceleration, increment = _vector(grid, "acc"), _vector(grid, "velinc")
    if acceleration is None or increment is None:
        return np.empty(0)
    return _ratios(acceleration, increment)


def _rates_by_turning(grid: Grid, packets: Array) -> Array:
    """From one packet to the next, the sensor turns by the angular velocity times the period."""
    turn_rate, matrices = _vector(grid, "gyr"), _orientations(grid)
    if turn_rate is None or matrices is None:
        return np.empty(0)
    step = matrices[:-1].transpose(0, 2, 1) @ matrices[1:]
    # For a small turn, the antisymmetric part of its matrix is its rotation vector.
    turned_rad = (step - step.transpose(0, 2, 1))[:, [2, 0, 1], [1, 2, 0]] / 2
    usable = (np.diff(packets) == 1) & (np.linalg.norm(turn_rate[1:], axis=1) > TURNING_RAD_S)
    return _ratios(turn_rate[1:][usable], turned_rad[usable])


def _orientations(grid: Grid) -> Array | None:
    """Matrices from the sensor's frame to the earth's, shape (N, 3, 3)."""
    matrices = _columns(grid, [f"mat{row}{column}" for row in "123" for column in "123"])
    if matrices is not None:
        return matrices.reshape(-1, 3, 3)
    quaternions = _columns(grid, [f"quatq{n}" for n in "0123"])
    if quaternions is not None:
        return from_quaternions(quaternions)
    angles_deg = _columns(grid, ["roll", "pitch", "yaw"])
    return None if angles_deg is None else from_angles(angles_deg)


def _ratios(rates: Array, increments: Array) -> Array:
    """For each row, the length of one vector over the length of the other."""
    above, below = np.linalg.norm(rates, axis=1), np.linalg.norm(increments, axis=1)
    usable = np.isfinite(above) & (below > 0)
    return above[usable] / below[usable]
