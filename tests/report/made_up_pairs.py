"""A table of pairs with every part that its report can have."""

from functools import cache

import numpy as np

from syncsuite.agreement import agree
from syncsuite.agreement.reliability import retest
from syncsuite.model import Acceptance
from syncsuite.report.agreement import TableResult


@cache
def table_result():
    random = np.random.default_rng(1)
    subject = np.repeat(["<script>", "=1+1", *(f"P{number}" for number in range(10))], 2)
    occasion, group = ["first", "second"] * 12, np.repeat(["control", "<b>ataxia</b>"], 12)
    reference = np.repeat(random.normal(1.2, 0.2, 12), 2) + random.normal(0, 0.05, 24)
    device = reference + random.normal(0.02, 0.04, 24)

    def compare(rows):
        wanted = Acceptance(loa=(-0.5, 0.5))
        return agree(device[rows], reference[rows], subject=subject[rows], acceptance=wanted)

    return TableResult(
        name="pairs.csv",
        device=device,
        reference=reference,
        agreement=compare(slice(None)),
        settings={"device": "<i>phone", "reference": "vicon"},
        unit="m/s",
        checksum="ab" * 32,
        subject=subject,
        group=group,
        occasion=occasion,
        by_group={name: compare(group == name) for name in group[[0, -1]]},
        retests={"device": retest(device, subject, occasion)},
    )
