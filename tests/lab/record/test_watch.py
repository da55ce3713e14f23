"""The watchdog, with a made-up link."""

import asyncio
from contextlib import suppress

import numpy as np

from syncsuite.lab.recorder import watch
from syncsuite.lab.recorder.track import Track
from syncsuite.lab.sensors import Samples


class Straggler:
    """Silent after one sample, but for another just as it is given up."""

    kind, address, rate_hz, connections = "dot", "made-up", 100.0, 0

    async def connect(self):
        self.connections += 1
        if self.connections == 2:
            self.state_meanwhile = self.track.state
            raise asyncio.CancelledError

    async def stream(self, deliver):
        try:
            deliver(Samples(None, np.zeros((1, 3))), 0.0)
            await asyncio.Event().wait()
        finally:
            deliver(Samples(None, np.zeros((1, 3))), 1.0)

    async def close(self):
        pass


def test_a_late_sample_does_not_hide_that_the_sensor_is_away(monkeypatch):
    monkeypatch.setattr(watch, "SILENT_S", 0.01)
    monkeypatch.setattr(watch, "RETRY_AFTER_S", 0.01)
    link = Straggler()
    link.track = Track("back", link)
    with suppress(asyncio.CancelledError):
        asyncio.run(watch.keep_streaming(link.track))
    assert link.state_meanwhile == "reconnecting"
