"""One overground walk of the Kuopio gait data set: three IMUs, markers and floor plates."""

import syncsuite
from datasets.manifest import located
from syncsuite.model import Recording, Site

TRIAL = "recordings/kuopio-overground/l_comf_01"
SERIALS: dict[Site, str] = {
    "lower_back": "00B42DA3",
    "foot_left": "00B42D4E",
    "foot_right": "00B42D48",
}
PELVIS = ["Pelvis1", "Pelvis2", "Pelvis3", "Pelvis4"]


def lab() -> Recording:
    return syncsuite.read(located(f"{TRIAL}.c3d"))


def sensor(site: Site) -> Recording:
    """On its own clock. A cable started it together with the lab."""
    return syncsuite.read(located(f"{TRIAL}-000_{SERIALS[site]}.txt"))
