"""Playing a test's code on the vibration motor."""

import math

from syncsuite.api.files import FilePath
from syncsuite.lab.motor.player import Triggered, play_test
from syncsuite.model import InputError
from syncsuite.protocol import load_protocol
from syncsuite.protocol.codes import slots_of


def trigger(
    test: str,
    *,
    port: str | None = None,
    protocol: FilePath = "gaitlab",
    trial: int | None = None,
    button: bool = False,
    log: FilePath | None = None,
    send: str | None = None,
    name: str | None = None,
    duration_s: float | None = None,
) -> Triggered:
    """Play a test's code, the long one if it has a ``trial`` number, and add it to the ``log``.

    With ``send``, as ``HOST:PORT``, a capture called ``name`` is started first. It is stopped
    ``duration_s`` after the code, or else by Ctrl-C or a second press of the ``button``.
    """
    slots = slots_of(load_protocol(protocol), test, trial=trial)
    if duration_s is not None and not 0 <= duration_s < math.inf:
        raise InputError("duration_s", f"{duration_s} is not a duration.", "Give it in seconds.")
    return play_test(
        slots,
        test,
        trial,
        port=port,
        button=button,
        log=log,
        send=send,
        name=name,
        duration_s=duration_s,
    )
