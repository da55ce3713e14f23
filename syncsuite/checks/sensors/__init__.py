"""Whether each sensor was where the study says, and stayed as it was put on."""

from syncsuite.checks.sensors.mounting import check_mounting
from syncsuite.checks.sensors.sites import check_sites

__all__ = ["check_mounting", "check_sites"]
