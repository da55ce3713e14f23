"""A guided visit, into a study's folder."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from syncsuite.api.files import FilePath, as_names
from syncsuite.api.person import person_of
from syncsuite.lab.guide.visit import Devices, GuidedVisit, conduct, known_sites
from syncsuite.model import InputError


def visit(
    study: FilePath,
    participant: str,
    *,
    visit: str | None = None,
    protocol: FilePath | None = None,
    tests: Sequence[str] = (),
    sensors: Mapping[str, str] | None = None,
    phones: Sequence[str] = (),
    port: str | None = None,
    long_code: bool = False,
    udp: str | None = None,
    height_m: float | None = None,
    rehearse: bool = False,
    speed: float = 1.0,
) -> GuidedVisit:
    """Guide the operator through a visit, or through what is left of it.

    ``study`` is a study file or its folder. A new one is written from ``protocol``, ``sensors``
    (the address at each site) and ``phones`` (their sites, or ``master``). ``port`` is the
    motor's board, and captures are started and stopped at ``udp``, which is ``HOST:PORT``.
    To ``rehearse``, all of those are simulated, at ``speed`` times real time.
    """
    _check_options(port, udp, long_code=long_code, rehearse=rehearse, speed=speed)
    phones = as_names(phones)
    worn = known_sites(sensors or {})
    person = person_of(participant, height_m, None, None, None, None)
    path = Path(study) if Path(study).suffix == ".toml" else Path(study) / "study.toml"
    devices = Devices(worn, tuple(phones), port, udp, long_code, speed if rehearse else None)
    return conduct(path, protocol, person, visit, as_names(tests), devices)


def _check_options(
    port: str | None, udp: str | None, *, long_code: bool, rehearse: bool, speed: float
) -> None:
    if rehearse and (port or udp):
        raise InputError(port or udp or "", "A rehearsal uses no real device.", "Leave it out.")
    if long_code and not (port or rehearse):
        raise InputError("long_code", "There is no board to play it.", "Give its port.")
    if not speed > 0 or (speed != 1 and not rehearse):
        raise InputError("speed", "Only a rehearsal has one, and it is above 0.", "Leave it out.")
