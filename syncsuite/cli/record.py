"""`syncsuite record`"""

import shutil
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from syncsuite.cli.output import Json, finish, print_json, print_table, warn

if TYPE_CHECKING:
    from syncsuite.lab.recorder.track import SensorStatus

#: Into a file or a pipe, the status goes this often, and whenever a sensor's state changes.
LOG_EVERY_S = 30.0


def command(
    sensors: Annotated[
        list[str] | None,
        typer.Argument(metavar="NAME=ADDRESS...", help="Your name for each, and its address."),
    ] = None,
    scan: Annotated[bool, typer.Option("--scan", help="List the sensors in reach.")] = False,
    out: Annotated[Path | None, typer.Option(help="The folder to add the recording to.")] = None,
    duration_s: Annotated[
        float | None, typer.Option(help="Stop after so long. By default, at Ctrl-C.")
    ] = None,
    rate_hz: Annotated[
        float | None, typer.Option(help="By default, each sensor's rate nearest to 100 Hz.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Record Movella DOT, Movesense, WitMotion and Polar sensors over Bluetooth."""
    if scan and not sensors:
        return _scan(as_json)
    if scan or not sensors or out is None:
        raise typer.BadParameter("Give either --scan, or NAME=ADDRESS and --out DIR.")
    addresses = _addresses(sensors)
    from syncsuite.api.record import record

    typer.echo("Connecting...", err=True)
    result = record(addresses, out, duration_s=duration_s, rate_hz=rate_hz, on_status=_Display())
    warn(result.warnings)
    if as_json:
        print_json(result)
    else:
        print_table(
            ("Sensor", "Rate (Hz)", "Samples", "Lost", "Reconnections", "File"),
            (
                (s.name, s.rate_hz, s.samples, _lost(s), s.reconnections, result.files[s.name])
                for s in result.sensors
            ),
        )
        typer.echo(f"Session: {result.session}")
    return finish(ok=result.complete)


def _scan(as_json: bool) -> None:
    from syncsuite.api.record import scan_sensors

    found = scan_sensors()
    if as_json:
        print_json({"sensors": found})
    elif found:
        print_table(
            ("Address", "Kind", "Name", "Signal (dBm)", "Rates (Hz)"),
            (
                (f.address, f.kind, f.name, f.rssi_dbm, " ".join(map(str, f.rates_hz)))
                for f in found
            ),
        )
    else:
        typer.echo("No sensor is in reach. Switch them on, and close any app connected to them.")


def _addresses(pairs: Sequence[str]) -> dict[str, str]:
    addresses: dict[str, str] = {}
    for pair in pairs:
        name, _, address = pair.partition("=")
        if not name or not address:
            raise typer.BadParameter(f"'{pair}' is not NAME=ADDRESS, as in back=D4:22:CD:00:00:01.")
        if name in addresses:
            raise typer.BadParameter(f"'{name}' is given twice.")
        addresses[name] = address
    return addresses


def _lost(sensor: "SensorStatus") -> str:
    return "unknown" if sensor.lost is None else str(sensor.lost)


class _Display:
    """Rates and losses, which a terminal rewrites in place, and a lasting line for each change."""

    def __init__(self) -> None:
        self._problems: dict[str, str | None] = {}
        self._logged_at: float | None = None
        self._rows = 0

    def __call__(self, sensors: Sequence["SensorStatus"]) -> None:
        notes = ["Recording. Ctrl-C stops."] if self._logged_at is None else []
        for sensor in sensors:
            if sensor.problem != self._problems.get(sensor.name):
                notes.append(f"{sensor.name}: {sensor.problem or 'It is streaming again.'}")
            self._problems[sensor.name] = sensor.problem
        lines = [
            f"{s.name}: {s.state}, {s.live_rate_hz:.0f} Hz, {s.samples} samples, loss {_lost(s)}"
            for s in sensors
        ]
        if sys.stderr.isatty():
            width = shutil.get_terminal_size().columns - 1
            back = f"\x1b[{self._rows}A\x1b[J" if self._rows else ""
            typer.echo(back + "\n".join([*notes, *(line[:width] for line in lines)]), err=True)
            self._rows, self._logged_at = len(lines), time.monotonic()
        elif notes or time.monotonic() - (self._logged_at or 0) > LOG_EVERY_S:
            typer.echo("\n".join([*notes, *lines]), err=True)
            self._logged_at = time.monotonic()
