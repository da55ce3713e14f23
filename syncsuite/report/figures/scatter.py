"""Pairs as points: told apart by group, and thinned where thousands lie on one another."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from syncsuite.model import Array
from syncsuite.report.chart import (
    GREEN,
    INK,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    Axis,
    Dots,
    Pen,
    Shape,
)

#: One label a pair, or None. The categories of a `pandas.Categorical` fix each group's look, so
#: that charts can share a legend though one of them lacks a group.
Groups = Iterable[object] | None

LOOKS: tuple[tuple[Shape, str], ...] = (
    ("ring", INK),
    ("triangle", ORANGE),
    ("square", PURPLE),
    ("cross", GREEN),
    ("diamond", SKY),
    ("circle", INK),
)
NO_GROUP = "no group"
DOUBTED, RING_SCALE = Pen(VERMILION, "doubted"), 2.0
#: Above these numbers of pairs, points are drawn small, and then thinned.
MANY, CROWDED = 150, 1500
#: A thinned plot has one point for all those in a square of this side, about a small point's size.
SQUARE_PX = 3
#: The opacity of a point that stands for at least so many pairs.
SHADES = ((1, 0.25), (3, 0.5), (10, 0.85))


def scatter(
    x: Array,
    y: Array,
    groups: Groups,
    axes: tuple[Axis, Axis],
    size: tuple[int, int],
    label: str,
    doubted: Sequence[bool] = (),
) -> tuple[list[Dots], list[str]]:
    """The finite points with a ring around each doubted one, and what a caption must say."""
    known = np.isfinite(x) & np.isfinite(y)
    count = int(known.sum())
    members, notes = _members(groups), []
    if len(members) > len(LOOKS):
        notes.append(f"The {len(members)} groups are too many to tell apart.")
    scale = 1.0 if count <= MANY else 0.6
    if 1 < len(members) <= len(LOOKS):
        clouds = [
            Dots(x[known & own], y[known & own], Pen(colour, name, opacity=0.9), shape, scale)
            for (name, own), (shape, colour) in zip(members.items(), LOOKS, strict=False)
        ]
    else:
        clouds = [Dots(x[known], y[known], Pen(INK, label, opacity=0.7), scale=scale)]
    if any(doubted):
        ringed = known & np.array(doubted)
        clouds.append(Dots(x[ringed], y[ringed], DOUBTED, "ring", RING_SCALE * scale))
    clouds = [cloud for cloud in clouds if len(cloud.x)]
    if count > CROWDED:
        clouds = [shade for cloud in clouds for shade in _thinned(cloud, axes, size)]
        notes.append(
            f"Of {count:,} pairs, those that overlap are drawn as one point, which is darker for "
            f"{SHADES[1][0]} and for {SHADES[2][0]} or more. The statistics use them all."
        )
    return clouds, notes


def _members(groups: Groups) -> dict[str, NDArray[np.bool_]]:
    """Which pairs belong to each group."""
    if groups is None:
        return {}
    labels = groups if isinstance(groups, pd.Categorical) else pd.Categorical(list(groups))
    members = {str(name) or NO_GROUP: labels.codes == i for i, name in enumerate(labels.categories)}
    if (labels.codes < 0).any():
        members[NO_GROUP] = members.get(NO_GROUP, False) | (labels.codes < 0)
    return members


def _thinned(cloud: Dots, axes: tuple[Axis, Axis], size: tuple[int, int]) -> list[Dots]:
    """One real point of every occupied square, so that no outlier is lost."""
    across, up = (
        np.floor((values - axis.span[0]) / np.ptp(axis.span) * pixels / SQUARE_PX)
        for values, axis, pixels in zip((cloud.x, cloud.y), axes, size, strict=True)
    )
    _, first, counts = np.unique(across * size[1] + up, return_index=True, return_counts=True)
    shade = np.searchsorted([least for least, _ in SHADES], counts, side="right") - 1
    return [
        replace(cloud, x=cloud.x[kept], y=cloud.y[kept], pen=replace(cloud.pen, opacity=opacity))
        for index, (_, opacity) in enumerate(SHADES)
        if len(kept := first[shade == index])
    ]
