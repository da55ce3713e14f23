"""Of a file with several sensors, the one at a site. It is never chosen by chance."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import combinations

from syncsuite.model import SITES, InputError, Recording, Site
from syncsuite.model.sites import site_named, site_suggested


def worn_at(site: Site, parts: Sequence[Recording]) -> list[Recording]:
    """Of a file's parts, those of the sensor at the site, without any other sensor's signals."""
    parts = [part for part in parts if site_named(part.part) == site] or parts
    spans_s = [part.span_s for part in parts if part.first("acc")]
    if any(a[0] < b[1] and b[0] < a[1] for a, b in combinations(spans_s, 2)):
        cause = f"It holds several sensors: {', '.join(part.part for part in parts)}."
        raise InputError(parts[0].file, cause, "Choose one with --part (`part` in the study file).")
    return [_sensor_at(site, part) for part in parts]


def each_sensor(part: Recording) -> dict[str, Recording]:
    """For each sensor that has a name, the recording without the other sensors' signals."""
    names = {acc.sensor: None for acc in part.all("acc") if acc.sensor}
    return {name: _without(part, names.keys() - {name}) for name in names}


def _sensor_at(site: Site, part: Recording) -> Recording:
    sensors = {acc.sensor: site_named(acc.sensor) for acc in part.all("acc")}
    chosen = [sensor for sensor, worn in sensors.items() if worn and _limb(worn) == _limb(site)]
    hinted = [sensor for sensor in sensors if site_suggested(sensor) == site]
    if not chosen and len(sensors) > 1 and len(hinted) == 1:
        note = f"Of its sensors, '{hinted[0]}' was taken for the site {site}."
        chosen, part = hinted, replace(part, warnings=(*part.warnings, note))
    if not chosen and (len(sensors) > 1 or any(sensors.values())):
        cause = f"It has no sensor at the site {site}, but: {', '.join(sensors)}."
        remedy = "Name the site at which one of them was worn."
        if not all(sensors.values()):
            remedy = "Choose one with --part (`part` in the study file)."
        raise InputError(part.file, cause, remedy)
    return _without(part, set(sensors) - set(chosen) if chosen else set())


def _without(part: Recording, sensors: Collection[str]) -> Recording:
    return replace(part, signals=tuple(s for s in part.signals if s.sensor not in sensors))


def _limb(site: Site) -> object:
    """A file's thigh serves for the pocket on that side."""
    return SITES[site].side if SITES[site].segment == "thigh" else site
