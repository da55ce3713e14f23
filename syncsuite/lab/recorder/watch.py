"""Keeping one sensor streaming: the watchdog, and connecting again."""

import asyncio

from syncsuite.lab.recorder.track import Track
from syncsuite.model import InputError

#: The slowest packets, a Polar's at 25 Hz or a DOT's at 1 Hz, come up to 3 s apart.
SILENT_S = 5.0
RETRY_AFTER_S = 0.5
#: A first connection often fails for no lasting reason.
FIRST_ATTEMPTS = 3
LOOKS_PER_SILENCE = 10


async def keep_streaming(track: Track) -> None:
    """Runs until cancelled. Only a sensor that has never sent a sample is given up."""
    attempts = 0
    try:
        while True:
            attempts += 1
            try:
                await track.link.connect()
                await _stream(track)
            except InputError as error:
                if not track.samples and attempts == FIRST_ATTEMPTS:
                    raise
                track.state = "reconnecting" if track.samples else "connecting"
                track.problem = f"{error.cause} {error.remedy}"
            finally:
                await track.link.close()
            await asyncio.sleep(RETRY_AFTER_S)
    finally:
        track.state = "stopped"


async def _stream(track: Track) -> None:
    """Ends by raising why the samples stopped."""
    source = f"{track.name} ({track.link.address})"
    streaming = asyncio.create_task(track.link.stream(track.add))
    try:
        # Counting looks, not seconds, keeps a stall of the host from passing for silence.
        quiet, seen = 0, track.samples
        while quiet < LOOKS_PER_SILENCE:
            await asyncio.wait([streaming], timeout=SILENT_S / LOOKS_PER_SILENCE)
            if streaming.done():
                streaming.result()
                remedy = "Bring it closer, and check its battery."
                raise InputError(source, "The link to the sensor was lost.", remedy)
            quiet, seen = quiet + 1 if track.samples == seen else 0, track.samples
        cause = f"The sensor is connected, but sent no samples for {SILENT_S:g} s."
        raise InputError(source, cause, "Switch it off and on, or try a lower rate.")
    finally:
        streaming.cancel()
        await asyncio.wait([streaming])  # or a last sample could pass for the sensor's return
