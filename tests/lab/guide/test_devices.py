"""The real recorder behind the guide's seam, with a made-up link."""

import asyncio
import time

import numpy as np

from syncsuite.lab.guide.devices import Streams, files
from syncsuite.lab.recorder.recorder import Recorder
from syncsuite.lab.sensors import Samples
from syncsuite.model import InputError


class Link:
    kind, address, rate_hz, in_reach = "dot", "made-up", 100.0, True

    async def connect(self):
        if not self.in_reach:
            raise InputError("chest", "It is out of reach.", "Come nearer.")

    async def stream(self, deliver):
        while self.in_reach:
            now_s = time.time()
            deliver(
                Samples(np.array([now_s % 1e5]), np.array([[0, 0, 9.8]]), np.zeros((1, 3))), now_s
            )
            await asyncio.sleep(0.01)

    async def close(self):
        pass


def until(condition):
    deadline_s = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline_s
        time.sleep(0.02)


def test_samples_and_a_loss_reach_the_guide_and_the_study_finds_the_file(tmp_path):
    link, began_s = Link(), time.time()
    with Recorder({"chest": link}, tmp_path) as recorder:
        sensors = Streams(recorder, ("chest",))
        until(lambda: len(sensors.recent("chest", began_s).first("acc") or ()) > 10)
        until(lambda: not sensors.faults())
        link.in_reach = False
        until(lambda: "chest" in sensors.faults())
    assert list(tmp_path.glob(files("chest"))) == [recorder.files["chest"]]
