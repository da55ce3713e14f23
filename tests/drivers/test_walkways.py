"""A walkway's footfalls, strides and summaries."""

import numpy as np
import pandas as pd
import pytest

import syncsuite
from syncsuite.drivers import read_parts
from syncsuite.model import InputError

CONTACTS_S = np.array([0.0, 0.52, 1.10, 1.63, 2.24, 2.78])
STEPS_CM = np.array([0, 60, 64, 61, 66, 63])
STRIDES_CM = np.r_[0, 0, STEPS_CM[1:-1] + STEPS_CM[2:]]
STRIDES_S = np.r_[0, 0, CONTACTS_S[2:] - CONTACTS_S[:-2]].round(3)
SIDES = ["L", "R"] * 3
RIGHT = [
    (0.0, 1.10, "left", 1.24),
    (0.52, 1.63, "right", 1.25),
    (1.10, 2.24, "left", 1.27),
    (1.63, 2.78, "right", 1.29),
]


def strides(recording):
    return [
        (round(s.start_s, 3), round(s.end_s, 3), s.side, round(s.length_m, 3))
        for s in recording.strides
    ]


def csv(columns, **settings):
    return pd.DataFrame(columns).to_csv(index=False, **settings)


def gaitrite(test):
    """A row that sums up the test, and under it the footfalls."""
    summary = {"Test Record #": test, "Velocity": 112.4, "Step Length(cm) L": 65.0}
    footfalls = {
        "First Contact Time": CONTACTS_S,
        "Last Contact Time": CONTACTS_S + 0.7,
        "Left/Right Foot": [0, 1] * 3,
        "Step Length": STEPS_CM,
        "Stride Length": STRIDES_CM,
        "Stride Time": STRIDES_S,
    }
    return pd.concat([pd.DataFrame([summary]), pd.DataFrame(footfalls)])


def test_gaitrite(write):
    path = write(csv(pd.concat([gaitrite(7), gaitrite(8)]), sep="\t", float_format="%g"))
    first, second = read_parts(path)
    assert (first.part, strides(first), strides(second)) == ("7", RIGHT, RIGHT)
    assert next(e.start_s for e in first.events if e.kind == "final_contact") == 0.7
    assert any("0 was taken as the left foot" in warning for warning in first.warnings)
    swapped = syncsuite.read(path, part="7", columns={"left": "Left/Right Foot"})
    assert swapped.strides[0].side == "right"


def test_optogait(write):
    columns = {"#": range(6), "L/R": SIDES, "Split": CONTACTS_S, "TStance": 0.7}
    columns |= {"Step": STEPS_CM, "Stride": STRIDES_CM, "StrideTime\\Cycle": STRIDES_S}
    assert strides(syncsuite.read(write(csv(columns, sep=";", decimal=",")))) == RIGHT


@pytest.mark.parametrize(
    ("table", "columns", "units"),
    [
        ({"t": CONTACTS_S, "x": STEPS_CM}, {"initial_contact": "t", "step_length": "x"}, {}),
        ({"t": CONTACTS_S, "x": STRIDES_CM / 100}, {"time": "t", "stride_length": "x"}, {}),
        ({"t": CONTACTS_S, "x": np.roll(STRIDES_CM, -2)}, {"start": "t", "stride_length": "x"}, {}),
        (
            {"t": CONTACTS_S * 1000, "x": STEPS_CM / 2.54},
            {"initial_contact": "1", "step_length": "2"},
            {"time": "ms", "length": "in"},
        ),
        (
            {"t, ms": np.diff(CONTACTS_S, prepend=0) * 1000, "x, mm": STEPS_CM * 10},
            {"step_time": "t, ms", "step_length": "x, mm"},
            {},
        ),
    ],
)
def test_any_table_of_footfalls(write, table, columns, units):
    path = write(csv(table | {"Seite": SIDES}))
    assert strides(syncsuite.read(path, columns=columns | {"side": "Seite"}, units=units)) == RIGHT


def test_no_stride_spans_two_passes_or_a_missed_step(write):
    table = {
        "initial_contact": np.r_[CONTACTS_S, CONTACTS_S + 4],
        "side": SIDES * 2,
        "stride_length": np.tile(STRIDES_CM, 2),
    }
    assert len(syncsuite.read(write(csv(table))).strides) == 8
    missed = syncsuite.read(write(csv(pd.DataFrame(table).drop(3))))
    assert strides(missed)[:2] == [RIGHT[0], (4.0, 5.1, "left", 1.24)]


def test_strides_by_their_durations(write):
    table = {"from": CONTACTS_S[:4], "s": STRIDES_S[2:], "cm": STRIDES_CM[2:], "foot": [1, 2] * 2}
    columns = {"start": "from", "duration": "s", "length": "cm"}
    assert strides(syncsuite.read(write(csv(table)), columns=columns)) == RIGHT


def test_rows_that_span_a_step_or_begin_a_stride(write):
    steps = {"start": CONTACTS_S[:-1], "end": CONTACTS_S[1:], "step_length": STEPS_CM[1:]}
    assert strides(syncsuite.read(write(csv(steps | {"side": SIDES[1:]})))) == RIGHT[1:]
    begun = {"start": CONTACTS_S[:4], "stride_time": STRIDES_S[2:], "stride_length": STRIDES_CM[2:]}
    assert strides(syncsuite.read(write(csv(begun | {"side": SIDES[:4]})))) == RIGHT


def test_stances_do_not_pass_for_strides(write):
    table = {"on": CONTACTS_S, "off": CONTACTS_S + 0.7, "x": STRIDES_CM, "side": SIDES}
    with pytest.raises(InputError, match="not strides"):
        syncsuite.read(write(csv(table)), columns={"start": "on", "end": "off", "length": "x"})


def test_a_summarys_values_are_converted(write):
    path = write('"Velocity, km/h","Stride length, cm",Velocity,Cadence\n4.5,131,125,108\n')
    columns = {"speed_mps": "Velocity, km/h", "stride_length_m": "Stride length, cm"}
    values = syncsuite.read(path, columns=columns | {"cadence_spm": "Cadence"}).values
    assert values == pytest.approx({"speed_mps": 1.25, "stride_length_m": 1.31, "cadence_spm": 108})
    with pytest.raises(InputError, match="--unit length=cm"):
        syncsuite.read(path, columns={"speed_mps": "Velocity"})
    in_cm = syncsuite.read(path, columns={"speed_mps": "Velocity"}, units={"length": "cm"})
    assert in_cm.values == {"speed_mps": 1.25}


def test_a_misspelled_header_is_named(write):
    path = write(csv({"Kontakt": CONTACTS_S, "Seite": SIDES}))
    with pytest.raises(InputError, match=r"no column 'Kontact'. Did you mean 'Kontakt'"):
        syncsuite.read(path, columns={"initial_contact": "Kontact", "side": "Seite"})


def test_a_side_may_count_its_footfalls(write):
    sides = [f"{'Right' if n % 2 else 'Left'} {n // 2 + 1}" for n in range(len(SIDES))]
    table = pd.DataFrame({"initial_contact": CONTACTS_S, "side": sides, "step_length": STEPS_CM})
    assert strides(syncsuite.read(write(table.to_csv(index=False)))) == RIGHT


def test_strides_in_milliseconds_do_not_pass_for_seconds(write):
    path = write("start,end,length\n1000,2100,1.3\n2100,3200,1.3\n")
    with pytest.raises(InputError, match=r"last 1100 s.*--unit time=ms"):
        syncsuite.read(path)
    assert syncsuite.read(path, units={"time": "ms"}).strides[0].end_s == pytest.approx(2.1)
