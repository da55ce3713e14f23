"""The person's listed sizes, against each other and against the plates and the markers."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import mean, median

from syncsuite.checks.plates.gain import disagreeing_n
from syncsuite.checks.plates.loads import loads_of
from syncsuite.checks.plates.weighing import weighings_of
from syncsuite.checks.posture import standing_heights_m
from syncsuite.model import GRAVITY_MPS2, Finding, Landmark, Participant, Recording, Suspect
from syncsuite.model.sites import WAIST_SHARE

POUND_KG, INCH_CM = 0.45359237, 2.54
#: Body mass indices in kg/m^2, from a starved child's to beyond most bariatric patients'.
POSSIBLE_BMI, USUAL_BMI = (9.0, 80.0), 25.0
#: Nobody who walks is outside these heights. Markers that say so are in the wrong unit.
POSSIBLE_HEIGHT_M = (0.6, 2.5)
#: A listed mass may be off by this share, and clothes, shoes and devices add up to this much.
MASS_SHARE, WORN_KG = 0.06, 3.0
#: In walking, a rail or a stick may take this further share.
SUPPORT_SHARE = 0.1
#: The height of each landmark's markers as a share of the stature.
STATURE_SHARES: dict[Landmark, float] = {"pelvis": 0.56, "head": 0.945}
#: Build, shoes and the placing of markers change the stature that they give by less than this
#: ratio: from the pelvis alone, and with the head.
MAX_STATURE_RATIOS = (1.12, 1.09)
#: A sensor at the waist is between these shares of the stature, from the hips to the lowest ribs.
WAIST_SHARES = (0.46, 0.7)
#: So many frames of a trial are enough for a height.
FRAMES = 300

_REMEDY = "Correct the person's sizes, and check that they are not somebody else's."


@dataclass(frozen=True)
class _Measured:
    """A size that the lab's systems give, and the listed ones that would go with it."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class _Slip:
    """A way to mistype a row, and the sizes that were then meant."""

    cause: str
    height_m: float | None
    mass_kg: float | None


def check_person(person: Participant, references: Sequence[Recording]) -> list[Finding]:
    """At most one finding. It allows for the plates' own zeros and gains, so needs no others."""
    stature = _stature_m(references) if person.height_m or person.sensor_height_m else None
    mass = _mass_kg(references) if person.mass_kg else None
    height_m, mass_kg = person.height_m, person.mass_kg
    evidence = _contradictions(height_m, mass_kg, stature, mass)
    slips = [
        slip
        for slip in (_slips(height_m, mass_kg) if evidence else ())
        if not _contradictions(slip.height_m, slip.mass_kg, stature, mass)
    ]
    meaningless: list[Suspect] = []
    in_question: list[Suspect] = []
    if slips and (stature or mass or (height_m or 0) < 1):
        slip = min(slips, key=lambda s: abs((_bmi(s.height_m, s.mass_kg) or 0) - USUAL_BMI))
        evidence.append(f"It looks as if {slip.cause}.")
        meaningless += [Suspect("height_m")] * (slip.height_m != height_m)
        meaningless += [Suspect("mass_kg")] * (slip.mass_kg != mass_kg)
        height_m = slip.height_m
    elif evidence:
        in_question += _in_question("height_m", height_m, stature)
        in_question += _in_question("mass_kg", mass_kg, mass)
        in_question = in_question or [
            Suspect(size) for size, known in (("height_m", stature), ("mass_kg", mass)) if not known
        ]
        height_m = stature.value if stature else None

    sensor_m, height_m = person.sensor_height_m, height_m or (stature.value if stature else None)
    if sensor_m and height_m and not _at_waist(sensor_m, height_m):
        inches = _at_waist(sensor_m * INCH_CM, height_m)
        evidence.append(
            f"A sensor {sensor_m:.2f} m above the floor is not at the waist of somebody "
            f"{height_m:.2f} m tall{', but would be if that were inches' if inches else ''}."
        )
        if inches:
            meaningless.append(Suspect("sensor_height_m"))
        else:
            in_question.append(Suspect("sensor_height_m", factor=WAIST_SHARE * height_m / sensor_m))
    elif sensor_m and (factors := [s.factor for s in in_question if s.name == "height_m"]):
        in_question.append(Suspect("sensor_height_m", factor=factors[0]))  # it is of the same row
    if not evidence:
        return []
    message = " ".join([*evidence, _REMEDY])
    return [Finding("body_size", "", message, None, tuple(meaningless), tuple(in_question))]


def _contradictions(
    height_m: float | None, mass_kg: float | None, stature: _Measured | None, mass: _Measured | None
) -> list[str]:
    """As sentences. A build that the markers and the plates both confirm is possible."""
    found = []
    if height_m and stature and not stature.low <= height_m <= stature.high:
        found.append(
            f"The height is given as {height_m:.2f} m, but the markers are those of somebody about "
            f"{stature.value:.2f} m tall."
        )
    if mass_kg and mass and not mass.low <= mass_kg <= mass.high:
        found.append(
            f"The mass is given as {mass_kg:.1f} kg, but the plates bear {mass.value:.1f} kg."
        )
    bmi = _bmi(height_m, mass_kg)
    if bmi and not (found or (stature and mass) or POSSIBLE_BMI[0] <= bmi <= POSSIBLE_BMI[1]):
        found.append(f"{mass_kg:.1f} kg at {height_m:.2f} m is a body mass index of {bmi:.0f}.")
    return found


def _slips(height_m: float | None, mass_kg: float | None) -> list[_Slip]:
    pounds, inches = "the mass is in pounds", "the height is in inches"
    meant_m, meant_kg = height_m and height_m * INCH_CM, mass_kg and mass_kg * POUND_KG
    slips = [_Slip(pounds, height_m, meant_kg), _Slip(inches, meant_m, mass_kg)]
    if height_m and mass_kg:
        slips.append(
            _Slip("height and mass are in each other's place", mass_kg / 100, height_m * 100)
        )
        slips.append(_Slip(f"{inches} and {pounds}", meant_m, meant_kg))
    return [slip for slip in slips if (slip.height_m or 0) < POSSIBLE_HEIGHT_M[1]]


def _in_question(size: str, listed: float | None, measured: _Measured | None) -> list[Suspect]:
    if not listed or not measured or measured.low <= listed <= measured.high:
        return []
    return [Suspect(size, factor=measured.value / listed)]


def _bmi(height_m: float | None, mass_kg: float | None) -> float | None:
    return mass_kg / height_m**2 if height_m and mass_kg else None


def _at_waist(sensor_m: float, height_m: float) -> bool:
    return WAIST_SHARES[0] <= sensor_m / height_m <= WAIST_SHARES[1]


def _mass_kg(references: Sequence[Recording]) -> _Measured | None:
    """From the surest way of weighing that the visit has. Any trial or plate may be the right one."""
    weighings = weighings_of(loads_of(references))
    for way in ("rest", "walk", "step"):
        if weights_n := [weighing.total_n for weighing in weighings if weighing.way == way]:
            break
    else:
        return None
    usual_n = median(weights_n)
    weights_n += disagreeing_n(weighings).values()
    least_kg, most_kg = min(weights_n) / GRAVITY_MPS2, max(weights_n) / GRAVITY_MPS2
    low_kg = (least_kg - WORN_KG) * (1 - MASS_SHARE * (1 + (way == "step")))
    high_kg = most_kg * (1 + MASS_SHARE + SUPPORT_SHARE * (way != "rest"))
    return _Measured(usual_n / GRAVITY_MPS2, low_kg, high_kg + WORN_KG / 2)


def _stature_m(references: Sequence[Recording]) -> _Measured | None:
    heights_m = [
        standing_heights_m(recording, marker.time_s[:: len(marker) // FRAMES + 1])
        for recording in references
        if (marker := recording.first("marker"))
    ]
    statures_m = [
        median(found_m) / share
        for landmark, share in STATURE_SHARES.items()
        if (found_m := [own[landmark] for own in heights_m if landmark in own])
    ]
    if not statures_m or not POSSIBLE_HEIGHT_M[0] < mean(statures_m) < POSSIBLE_HEIGHT_M[1]:
        return None
    stature_m, ratio = mean(statures_m), MAX_STATURE_RATIOS[len(statures_m) - 1]
    # A stoop lowers the head, and leaves the pelvis where it was.
    return _Measured(stature_m, stature_m / ratio, max(stature_m, statures_m[0]) * ratio)
