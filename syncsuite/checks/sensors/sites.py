"""Whether each sensor was worn where the study says."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from syncsuite.checks.sensors.clusters import Misfits, by_clusters, misfits
from syncsuite.checks.sensors.pelvis import Offsets, by_offset, offsets_m
from syncsuite.checks.sensors.segments import TRUNK, by_segment
from syncsuite.checks.sensors.sides import Leftness, by_side, leftness
from syncsuite.checks.sensors.sign import Sign
from syncsuite.checks.sensors.signals import INERTIAL, cluster_of, felt_by, middle_of
from syncsuite.checks.sensors.unworn import Lying, by_lying, lying
from syncsuite.checks.sensors.walking import MIN_WALKING_S, Walking
from syncsuite.checks.trial import AlignedTrial
from syncsuite.model import ACTIVITIES, Device, Finding, Site, segment_of
from syncsuite.model.activities import STANDING, WALKING

#: This much of a visit's movement is enough, and this much of each trial.
VISIT_S, TRIAL_S = 60.0, 12.0


@dataclass(frozen=True, eq=False)
class Evidence:
    """What one trial shows. ``walks`` is empty unless the person walks in it."""

    file: str
    walks: Mapping[str, Walking]
    misfits: Misfits
    leftness: Leftness
    offsets_m: Offsets
    lying: Lying


def check_sites(devices: Sequence[Device], trials: Sequence[AlignedTrial]) -> list[Finding]:
    """The sensors that were elsewhere, by all the trials in which the person moves about.

    That verdict holds for the stands too. An exchange in a few trials holds for those alone.
    """
    sites = {device.name: device.site for device in devices if device.site}
    moving = [trial for trial in trials if ACTIVITIES[trial.activity].movement != STANDING]
    each_s = max(TRIAL_S, VISIT_S / max(len(moving), 1))
    evidence = [e for trial in moving for e in _evidence(devices, sites, trial, each_s)]
    always = _verdict(sites, evidence)
    findings = [_finding(sign, sites, None) for sign in always.values()]
    for trial in evidence if len(evidence) > 1 else ():
        signs = (s for s in _verdict(sites, [trial]).values() if s.sure and s.other)
        findings += [_finding(s, sites, trial.file) for s in signs if s.device not in always]
    return findings


def _evidence(
    devices: Sequence[Device], sites: Mapping[str, Site], trial: AlignedTrial, length_s: float
) -> Iterator[Evidence]:
    reference, time_s = trial.reference, middle_of(trial, length_s)
    if not len(time_s) or time_s[-1] - time_s[0] < MIN_WALKING_S:
        return
    sensors = {n: Walking.of(trial.sensors[n], time_s) for n in sites if n in trial.sensors}
    walking = ACTIVITIES[trial.activity].could_show(WALKING)
    # A foot may well lie still while the person rises from a chair.
    moved = {n: s for n, s in sensors.items() if walking or segment_of(sites[n]) in TRUNK}
    still = lying(reference, time_s, moved)
    sensors = {name: sensor for name, sensor in sensors.items() if not still.get(name)}
    clusters = {
        device.name: felt
        for device in (devices if len(sensors) > 1 else ())
        if (felt := felt_by(cluster_of(reference, device.markers), reference.up, time_s))
        is not None
    }
    walks = sensors if walking else {}
    yield Evidence(
        reference.name,
        walks,
        misfits(sensors, clusters),
        leftness(reference, time_s, sites, walks),
        offsets_m(sites, walks),
        still,
    )


def _verdict(sites: Mapping[str, Site], evidence: Sequence[Evidence]) -> dict[str, Sign]:
    """Each device's most telling sign. Two kinds of evidence that agree leave no doubt."""
    walks = {name: [e.walks[name] for e in evidence if name in e.walks] for name in sites}
    signs = [*by_lying([e.lying for e in evidence])]
    signs += (*by_clusters([e.misfits for e in evidence]), *by_segment(sites, walks))
    # The other signs take a sensor's segment for granted.
    elsewhere = {sign.device for sign in signs}
    placed = {name: site for name, site in sites.items() if name not in elsewhere}
    signs += by_side(placed, [e.leftness for e in evidence])
    offsets = by_offset(sites, [e.offsets_m for e in evidence])
    signs += (sign for sign in offsets if not elsewhere & {sign.device, sign.other})
    verdict: dict[str, Sign] = {}
    for sign in signs:
        first = verdict.setdefault(sign.device, sign)
        if first is not sign:
            verdict[sign.device] = replace(first, sure=True)
    return verdict


def _finding(sign: Sign, sites: Mapping[str, Site], file: str | None) -> Finding:
    name, other = sign.device, sign.other
    if other is None:
        cause = f"was {'' if sign.sure else 'probably '}not at the site {sites[name]}"
        remedy = "Give the `site` where it was worn, and check that these are its files."
    else:
        cause = f"{'was' if sign.sure else 'was probably'} exchanged with '{other}'"
        cause += " in this trial" if file else ""
        remedy = (
            f"Exchange the `files` of [devices.{name}] and [devices.{other}] in the study file or, "
            "if that concerns this visit alone, the names of the files themselves."
        )
        remedy = "Exchange the two sensors' files of this trial, or exclude it." if file else remedy
    message = f"The sensor '{name}' {cause}: {sign.evidence}. {remedy}"
    if sign.sure:
        return Finding("wrong_site", name, message, file, meaningless=INERTIAL)
    return Finding("wrong_site", name, message, file, in_question=INERTIAL)
