"""The files of cameras, plates and other reference systems."""

from syncsuite.drivers.driver import Driver
from syncsuite.drivers.formats.references import (
    amti,
    bids,
    c3d,
    cortex_anc,
    cortex_forces,
    dflow,
    kistler,
    mobilised,
    motive,
    motive_device,
    opensim,
    qualisys,
    trc,
    vicon,
    xdf,
)

#: AMTI's files are known only by their values, so they come last.
DRIVERS: tuple[Driver, ...] = (
    c3d,
    mobilised,
    xdf,
    bids,
    vicon,
    dflow,
    qualisys,
    motive,
    motive_device,
    trc,
    cortex_forces,
    cortex_anc,
    opensim,
    kistler,
    amti,
)
