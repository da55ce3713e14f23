"""The plots of one comparison or stratum, for the report and for files."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from syncsuite.features import CATALOGUE
from syncsuite.model import ACTIVITIES
from syncsuite.report.chart import Chart
from syncsuite.report.figures import HALF_PX, QUARTER_PX
from syncsuite.report.figures.agreement import difference_chart, forest_chart, identity_chart
from syncsuite.results import Comparison, Stratum, StudyResult

SMALL, LARGE = (QUARTER_PX, 215), (HALF_PX, 320)


def pair_charts(
    result: StudyResult,
    compared: Comparison | Stratum,
    title: str,
    size: tuple[int, int] = SMALL,
    *,
    identity: bool = True,
) -> list[Chart]:
    """The Bland-Altman plot and then the identity plot; none of a single pair."""
    pairs = compared.pairs
    if len(pairs) < 2:
        return []
    group_of = {(visit.participant, visit.visit): visit.group for visit in result.visits}
    groups = None
    if len(names := sorted(set(filter(None, group_of.values())))) > 1:
        groups = pd.Categorical([group_of[p.participant, p.visit] for p in pairs], names)
    columns = [p.device for p in pairs], [p.reference for p in pairs], compared.agreement
    look: dict[str, Any] = {"title": title, "groups": groups, "size": size}
    look["unit"] = CATALOGUE[compared.feature].unit
    look["point"] = compared.level if isinstance(compared, Stratum) else "trial"
    look["doubted"] = [pair.doubted for pair in pairs]
    charts = [difference_chart(*columns, **look)]
    if identity:
        charts.append(identity_chart(*columns, subject=[p.participant for p in pairs], **look))
    return charts


def site_charts(strata: Sequence[Stratum]) -> list[Chart]:
    """One topic's limits at each site, if there are several to set side by side."""
    rows = {s.device: s.agreement for s in strata if is_whole(s) and s.agreement.loa}
    if len(rows) < 2:
        return []
    feature = CATALOGUE[strata[0].feature]
    title = f"{ACTIVITIES[strata[0].activity].title}: {feature.label}"
    return [forest_chart(rows, title=title, unit=feature.unit)]


def is_whole(stratum: Stratum) -> bool:
    """Whether it has all the trials of its activity."""
    return stratum.level == "trial" and stratum.group is None
