"""The accuracy of synchronisation: python -m tests.benchmarks.sync [PART ...]"""

import sys
from functools import partial

from datasets.manifest import root
from tests.benchmarks.sync import codes, pulses, real, simulated

SHARED = root()

PARTS = {
    "trials": [simulated.trials],
    "clocks": [simulated.clocks],
    "pulses": [pulses.clean, pulses.damaged, partial(pulses.real, SHARED)],
    "codes": [
        codes.clean,
        codes.faults,
        partial(codes.real_motor, SHARED),
        codes.margins,
        partial(codes.real_channels, SHARED),
    ],
    "real": [partial(real.whole_and_cropped, SHARED), partial(real.mismatched, SHARED)],
}

for part in sys.argv[1:] or PARTS:
    for measure in PARTS[part]:
        measure()
    print(flush=True)
