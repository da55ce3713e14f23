"""The checks that the files of one test allow, with no study around them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from syncsuite.checks import AlignedTrial, check_lab, check_scale, check_wearing
from syncsuite.model import REFERENCE, SITES, Activity, Device, Finding, Participant, Recording


def check_file(parts: Sequence[Recording]) -> list[Finding]:
    """With nothing known of the person, the test or the site."""
    sensors = (Device(part.name, (part,)) for part in parts)
    return check_lab(parts, (), Participant()) + [f for s in sensors for f in check_scale(s)]


def check_test(
    activity: Activity, recordings: Mapping[str, Recording], person: Participant
) -> list[Finding]:
    """The ``recordings`` are keyed by site, and so are the findings' systems.

    The files share no clock, so each sensor is judged by its own signals.
    """
    lab = {site: file for site, file in recordings.items() if site not in SITES}
    files = {file.name: file for file in lab.values()}
    findings = []
    for finding in check_lab(list(files.values()), (), person):
        site = "markers" if finding.kind.startswith("marker") else "force_plate"
        if finding.system != REFERENCE:
            findings.append(finding)
        elif site in lab and finding.concerns(lab[site].name):
            findings.append(replace(finding, system=site))
    devices = [Device(site, (file,), site) for site, file in recordings.items() if site in SITES]
    trial = AlignedTrial(activity, Recording("", ""), {d.name: d.recordings[0] for d in devices})
    findings += [finding for device in devices for finding in check_scale(device)]
    return findings + check_wearing(devices, (), [trial])
