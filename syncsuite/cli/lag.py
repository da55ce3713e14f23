"""`syncsuite lag`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from syncsuite.cli.options import Reading, for_reference, listed, reads_files
from syncsuite.cli.output import Json, finish, print_json, warn

if TYPE_CHECKING:
    from syncsuite.sync import Lag


@reads_files
def command(
    device: Annotated[Path, typer.Argument(help="The wearable's recording.")],
    reference: Annotated[Path, typer.Argument(help="A C3D, a force table or another wearable.")],
    method: Annotated[
        Literal["perturbation", "acceleration", "force", "walking"] | None,
        typer.Option(help="[default: whichever suits the files and the movement]"),
    ] = None,
    markers: Annotated[
        str | None, typer.Option(metavar="A,B,C", help="The markers on the device.")
    ] = None,
    near: Annotated[float | None, typer.Option(metavar="S", help="Search around this lag.")] = None,
    within: Annotated[
        float | None, typer.Option(metavar="S", help="How far around it. [default: 0.25]")
    ] = None,
    leave_out: Annotated[
        list[str] | None,
        typer.Option(metavar="FROM,TO", help="Seconds of the reference to ignore. Repeatable."),
    ] = None,
    plot: Annotated[Path | None, typer.Option(help="Draw the evidence: PNG, SVG or PDF.")] = None,
    as_json: Json = False,
    *,
    reading: Reading,
    reference_reading: Reading,
) -> None:
    """Estimate how a device's clock reads on a reference's."""
    if within is not None and (near is None or not within > 0):
        raise typer.BadParameter(
            "It must be positive, and goes with --near.", param_hint="--within"
        )
    spans_s = [_span(text) for text in leave_out or ()]

    from syncsuite.api.files import dated_only, read
    from syncsuite.api.timing import lag
    from syncsuite.model import InputError

    worn = read(device, **dated_only(device, reference, reading))
    try:
        standard = read(reference, **dated_only(reference, device, reference_reading))
    except InputError as error:
        raise InputError(
            error.source, for_reference(error.cause), for_reference(error.remedy)
        ) from None
    warn(f"{file.name}: {warning}" for file in (worn, standard) for warning in file.warnings)
    result = lag(
        worn,
        standard,
        method=method,
        markers=listed(markers),
        near_s=near,
        within_s=within,
        leave_out_s=spans_s,
        plot=plot,
    )
    if as_json:
        print_json(result)
    else:
        typer.echo("\n".join(_sentences(result)))
    finish(ok=result.status == "ok")


def _span(text: str) -> tuple[float, float]:
    try:
        start_s, end_s = map(float, listed(text))
    except ValueError:
        start_s = end_s = 0.0
    if not start_s < end_s:
        raise typer.BadParameter(
            f"'{text}' is not a span such as 12.5,15.", param_hint="--leave-out"
        )
    return start_s, end_s


def _sentences(result: "Lag") -> list[str]:
    if result.lag_s is None or result.ci95_s is None:
        refusal = f"Refused ({result.method} method). {result.reason}"
        return [refusal, *_choices(result.candidates), *result.notes]
    drift = "not measured" if result.drift_ppm is None else f"{result.drift_ppm:+.1f} ppm"
    fit = (
        f", r = {result.correlation:.3f} over {result.overlap_s:.1f} s" if result.overlap_s else ""
    )
    lines = [
        f"Lag: {result.lag_s:+.4f} s +- {result.ci95_s * 1e3:.2f} ms (95 %), "
        f"at device time {result.at_s:.3f} s. Add it to the device's times.",
        f"Drift: {drift}.",
        f"Method: {result.method}{fit}.",
    ]
    if result.rival_lag_s is not None:
        lines.append(
            f"Closest rival: {result.rival_lag_s:+.2f} s, r = {result.rival_correlation:.3f}."
        )
    return [*lines, *result.notes]


def _choices(candidates: tuple[tuple[float, float], ...]) -> list[str]:
    if not candidates:
        return []
    lines = (f"  --near={lag_s:.2f}  (r = {r:.3f})" for lag_s, r in candidates)
    return ["If you know which of these lags is right, run again with its option:", *lines]
