"""Which features each test has, which come first, and which are for specialists."""

from collections.abc import Mapping

from syncsuite.features import chair
from syncsuite.features.catalogue import bank, sway, tug
from syncsuite.features.head import HEAD
from syncsuite.features.measures import FEET, GAIT, SWAY, TURNS
from syncsuite.features.measures.tug import DEFAULT, TUG
from syncsuite.model import Activity

BANK = tuple(feature.name for feature in bank.FEATURES)

NAMES: Mapping[Activity, tuple[str, ...]] = {
    "walk": (*GAIT, *FEET),
    "2mwt": (*GAIT, *FEET, *BANK),
    "utt": (*GAIT, *FEET, *TURNS),
    "tug": (*TUG, *HEAD),
    **chair.NAMES,
    "sway": (*SWAY,),
}

_WALK = ("cadence_spm", "stride_time_s", "stride_length_m", "speed_mps")
_CYCLE = ("sit_to_stand_s", "stand_to_sit_s", "stand_cycle_change_pct")
#: What a report shows first, unless the protocol chooses.
PRIMARY: Mapping[Activity, tuple[str, ...]] = {
    "walk": _WALK,
    "2mwt": _WALK,
    "utt": (*_WALK, "turn_count", "turn_duration_s"),
    "tug": DEFAULT,
    "chair_stand_30s": ("stand_count", *_CYCLE),
    "five_times_sts": ("total_duration_s", *_CYCLE),
    "sway": tuple(feature.name for feature in sway.MAIN),
}

_FAMILIES = (tug.INTENSITY, tug.SMOOTHNESS, tug.RHYTHM, sway.ALONG_AXES, bank.FEATURES)
#: The families of hundreds, which would bury the rest in a list.
ADVANCED = frozenset(feature.name for family in _FAMILIES for feature in family)
