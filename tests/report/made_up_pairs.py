"""A table of pairs with every part that its report can have."""

from functools import cache

import numpy as np
import pandas as pd

from syncsuite.agreement.table import agree_in_table
from syncsuite.model import Acceptance
from syncsuite.report.agreement.result import TableResult


@cache
def table_result():
    random = np.random.default_rng(1)
    subject = np.repeat(["<script>", "=1+1", *(f"P{number}" for number in range(10))], 2)
    occasion, group = ["first", "second"] * 12, np.repeat(["control", "<b>ataxia</b>"], 12)
    reference = np.repeat(random.normal(1.2, 0.2, 12), 2) + random.normal(0, 0.05, 24)
    device = reference + random.normal(0.02, 0.04, 24)

    columns = {"subject": subject, "by": group, "occasion": occasion}
    rows = pd.DataFrame({"device": device, "reference": reference, **columns})
    agreement = agree_in_table(rows, rows, {"acceptance": Acceptance(loa=(-0.5, 0.5))})
    return TableResult(rows, agreement, {"device": "<i>phone", "reference": "vicon"}, "m/s")
