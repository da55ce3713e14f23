"""How a C3D's frames are laid out and how many there are, which a file may say in several ways."""

import math
from dataclasses import dataclass

from syncsuite.drivers.formats.references.c3d.header import BLOCK_BYTES, EXPORT_AGAIN, Header
from syncsuite.drivers.formats.references.c3d.parameters import Parameters
from syncsuite.drivers.options import GIVE_RATE, ReadOptions
from syncsuite.drivers.source import COPY_AGAIN, Source

#: The header counts frames in 16 bits. In a longer capture its numbers stop at the top, or wrap.
WORD = 2**16
MAX_FRAME = WORD - 1
#: Rates are stored in single precision.
RATE_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Frames:
    """A frame is four values for each point, then ``samples`` rows of ``channels`` values."""

    first: int
    count: int
    rate_hz: float
    channels: int
    samples: int


def find_frames(
    source: Source, options: ReadOptions, header: Header, parameters: Parameters
) -> Frames:
    """The complete frames that the file holds."""
    rate_hz = _rate_hz(source, options, header, parameters)
    channels, samples = _analog_shape(source, header, parameters, rate_hz)
    if parameters.count("POINT", "USED") not in (0, header.points):
        raise _contradiction(source, "points")
    frame_bytes = (4 * header.points + channels * samples) * (4 if header.holds_floats else 2)
    first, announced = _announced(header, parameters)
    count = _stored(source, header, parameters, announced, frame_bytes)
    # Frames count from 1, but some programs begin at 0.
    return Frames(max(first, 1), count, rate_hz, channels, samples)


def _rate_hz(source: Source, options: ReadOptions, header: Header, parameters: Parameters) -> float:
    stated_hz = parameters.number("POINT", "RATE")
    if stated_hz > 0 and header.rate_hz > 0 and _differ(header.rate_hz, stated_hz):
        source.warn(
            f"Its header gives {header.rate_hz:g} frames a second, and its parameters "
            f"{stated_hz:g}, which was used."
        )
    analog_hz = parameters.number("ANALOG", "RATE") / max(header.samples_per_frame, 1)
    for rate_hz in (stated_hz, header.rate_hz, analog_hz, options.rate_hz or 0):
        if 0 < rate_hz < math.inf:
            return rate_hz
    raise source.error("It states no frame rate.", GIVE_RATE)


def _analog_shape(
    source: Source, header: Header, parameters: Parameters, rate_hz: float
) -> tuple[int, int]:
    """The number of channels, and of their samples in one frame."""
    if not header.analogs:
        return 0, 1
    samples = max(header.samples_per_frame, 1)
    channels = parameters.count("ANALOG", "USED") or header.analogs // samples
    stated_hz = parameters.number("ANALOG", "RATE")
    if not channels or header.analogs % channels:
        raise _contradiction(source, "analog channels")
    # Some writers put the number of channels where the number of values belongs.
    if header.analogs != channels or _differ(stated_hz, samples * rate_hz):
        samples = header.analogs // channels
    if stated_hz and _differ(stated_hz, samples * rate_hz):
        source.warn(
            f"It states an analog rate of {stated_hz:g} Hz, but its samples per frame make "
            f"{samples * rate_hz:g} Hz, which was used."
        )
    return channels, samples


def _announced(header: Header, parameters: Parameters) -> tuple[int, int | None]:
    """The first frame's number, and the number of frames unless only the file's size tells."""
    count = (header.last_frame - header.first_frame) % WORD + 1
    is_full = header.last_frame == MAX_FRAME
    start, end = (_long_frame(parameters, f"ACTUAL_{n}_FIELD") for n in ("START", "END"))
    # Vicon's way. A program that crops a trial may leave these as they were.
    if end >= max(start, MAX_FRAME) and (is_full or (end - start + 1 - count) % WORD == 0):
        return start, end - start + 1
    long = max(parameters.count("POINT", name) for name in ("LONG_FRAMES", "FRAMES"))
    if long > MAX_FRAME and (is_full or (long - count) % WORD == 0):
        return header.first_frame, long
    return header.first_frame, None if is_full else count


def _long_frame(parameters: Parameters, name: str) -> int:
    """A frame number that the TRIAL group stores as two 16-bit words; 0 if it is absent."""
    words = parameters.numbers("TRIAL", name) % WORD
    return int(words[0] + words[1] * WORD) if len(words) == 2 and (words >= 0).all() else 0


def _stored(
    source: Source, header: Header, parameters: Parameters, announced: int | None, frame_bytes: int
) -> int:
    size = len(source.data) - header.data_start
    room = size // frame_bytes
    if not room:
        raise source.error("The C3D is cut off before its first frame.", COPY_AGAIN)
    has_rotations = parameters.count("ROTATION", "USED") > 0  # they follow the frames
    if announced is None:
        announced = MAX_FRAME - header.first_frame + 1
        if room > announced and has_rotations:
            cause = f"It runs past frame {MAX_FRAME:,}, and does not say where its frames end."
            raise source.error(cause, "Export it without segment rotations.")
        if room > announced:
            return max(announced, _count_by_size(source, size, frame_bytes))
    if room < announced:
        source.warn(f"The file is cut off: it holds {room} of its {announced} frames.")
        return room
    surplus = len(source.data[header.data_start + announced * frame_bytes :].rstrip(b"\0"))
    if has_rotations or surplus <= max(frame_bytes, BLOCK_BYTES):
        return announced
    wrapped = room - (room - announced) % WORD
    if wrapped > announced and size - wrapped * frame_bytes <= BLOCK_BYTES:
        return wrapped
    source.warn(f"It has {surplus} bytes after its last frame, which were not read.")
    return announced


def _count_by_size(source: Source, size: int, frame_bytes: int) -> int:
    """ezc3d writes every frame but counts only 65,535, and fills the last block with zeros."""
    if size % BLOCK_BYTES:
        source.warn("The file may be cut off: it does not count its frames, and ends mid-block.")
        return size // frame_bytes
    padding = BLOCK_BYTES - len(source.data[-BLOCK_BYTES:].rstrip(b"\0"))
    return min(math.ceil((size - padding) / frame_bytes), size // frame_bytes)


def _differ(one_hz: float, other_hz: float) -> bool:
    return not math.isclose(one_hz, other_hz, rel_tol=RATE_TOLERANCE)


def _contradiction(source: Source, what: str) -> Exception:
    return source.error(
        f"Its header and its parameters disagree on the number of {what}.", EXPORT_AGAIN
    )
