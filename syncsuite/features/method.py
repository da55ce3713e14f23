"""What the folder of each test provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import TypeVarTuple

from syncsuite.features.results import Analysis, Feature, UnsupportedError
from syncsuite.features.staging import UNSTAGED, Staging
from syncsuite.features.systems import REFERENCE, Lab, System, Worn
from syncsuite.model import Participant, Recording

Given = TypeVarTuple("Given")


class Method(ABC):
    """How one activity is measured. A subclass needs its three lists of features, and `measure`."""

    #: Its rows of the catalogue. It may also use those of other tests.
    catalogue: tuple[Feature, ...]
    #: The names of all its features, and of those that come first unless the protocol chooses.
    names: tuple[str, ...]
    primary: tuple[str, ...]
    #: The families of hundreds, which would bury the rest in a list.
    advanced: tuple[Feature, ...] = ()

    @abstractmethod
    def measure(self, system: System, person: Participant, staging: Staging) -> Analysis:
        """One system's features. Raises `UnsupportedError` if it shows no valid test."""

    def measure_reference(
        self, reference: System, person: Participant, staging: Staging
    ) -> Analysis:
        """The features that the devices' are held against."""
        return self.measure(reference, person, staging)

    def measure_beside(
        self, standard: Analysis, device: System, person: Participant, staging: Staging
    ) -> Analysis:
        """A device's features, over what the reference saw, whose analysis is ``standard``."""
        return self.measure(device, person, staging)

    def compare(
        self,
        reference: System,
        devices: Mapping[str, System],
        person: Participant,
        staging: Staging,
    ) -> dict[str, Analysis]:
        """Every system's analysis, the reference's first."""
        standard = self.attempt(self.measure_reference, reference, person, staging)
        return {REFERENCE: standard} | {
            name: self.attempt(self.measure_beside, standard, device, person, staging)
            for name, device in devices.items()
        }

    def cut(self, worn: Recording, reference: Recording) -> Recording:
        """What a device may use of its recording, which reaches beyond the reference's."""
        return worn

    def shows(self, system: Lab | Worn) -> bool:
        """Whether a reference, or a sensor at the waist, plainly shows this test."""
        return isinstance(system, Lab) and self.measure(system, Participant(), UNSTAGED).valid

    def first(self, analysis: Analysis) -> tuple[str, ...]:
        """What the report of one test puts first, unless the user chooses."""
        return self.primary

    def attempt(self, measure: Callable[[*Given], Analysis], *given: *Given) -> Analysis:
        """The analysis, or an invalid one that says why there is none."""
        try:
            return measure(*given)
        except UnsupportedError as problem:
            return Analysis.invalid(str(problem), self.names)


def require_shared(recorded_s: float, stretch_s: float, share: float) -> None:
    """A device that recorded less than this share of the reference's stretch is not compared."""
    if recorded_s < share * stretch_s:
        raise UnsupportedError(
            f"The device recorded only {recorded_s:.1f} s of the reference's {stretch_s:.1f} s."
        )
