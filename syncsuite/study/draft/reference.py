"""A reference for a lab that has no cameras, plates or walkway: the sensors on its feet."""

from collections.abc import Sequence
from dataclasses import replace

from syncsuite.model.sites import site_suggested
from syncsuite.results import REFERENCE
from syncsuite.study.draft.guess import Guess
from syncsuite.study.draft.layout import Layout
from syncsuite.study.draft.patterns import PERSON

#: The pairs of sensors that can serve, the more exact first.
PAIRS = {"feet": ("foot_left", "foot_right"), "shanks": ("shank_left", "shank_right")}


def with_legs_as_reference(layout: Layout, guesses: Sequence[Guess]) -> tuple[Layout, list[Guess]]:
    """Make a pair of devices the reference, if there is no better and a device remains."""
    sites = {g.value: g for g in guesses if g.key == "site" and not g.is_open}
    # The reference has no `part` for each leg, so a file of both must label them by their sites.
    unlabelled = {d.name for d in layout.devices if d.part and not site_suggested(d.part)}
    usable = {site for site, guess in sites.items() if guess.table not in unlabelled}
    site = next((site for site, pair in PAIRS.items() if set(pair) <= usable), None)
    if (
        site is None
        or len(sites) < 3
        or (layout.reference and layout.reference.kind.role != "values")
    ):
        lacking = "no markers, forces or events were found, nor a sensor on each foot and a third"
        shared = any(PERSON in pattern for pattern in layout.devices[0].patterns)
        example = f"{PERSON}_*.c3d" if shared else "*.c3d"
        asked = Guess(REFERENCE, "files", example, lacking, is_open=True)
        return layout, [*guesses, *([] if layout.reference else [asked])]
    placed = [sites[own] for own in PAIRS[site]]
    devices = {device.name: device for device in layout.devices}
    left, right = (devices.pop(guess.table) for guess in placed)
    files = tuple(dict.fromkeys(left.patterns + right.patterns))
    reference = replace(
        left, name=REFERENCE, patterns=files, files=left.files + right.files, part=""
    )
    why = "; ".join(f"{g.table}: {g.evidence}" for g in placed)
    kept = [
        Guess(REFERENCE, "files", files, f"the left, then the right ({why})", placed[0].file),
        Guess(REFERENCE, "site", site, "no cameras, plates or events were found", placed[0].file),
        *(
            replace(guess, table=REFERENCE)
            for guess in guesses
            if guess.table == left.name and guess.key in ("rate_hz", "columns", "units")
        ),
        *(g for g in guesses if g.key != "clock" and g.table in ("", *devices)),
        *_clocks([g for g in guesses if g.key == "clock"], left.name, right.name),
    ]
    return replace(layout, reference=reference, devices=tuple(devices.values())), kept


def _clocks(clocks: Sequence[Guess], *pair: str) -> list[Guess]:
    """The whole set that the pair belongs to is now on the reference's clock."""
    leaders = {*pair, *(str(guess.value) for guess in clocks if guess.table in pair)}
    turned = {
        str(g.value): replace(
            g, table=str(g.value), evidence=g.evidence.replace(str(g.value), g.table)
        )
        for g in clocks
        if g.table in pair
    }
    return [
        replace(guess, value=REFERENCE) if {guess.value, guess.table} & leaders else guess
        for guess in (*turned.values(), *clocks)
        if guess.table not in pair
    ]
