"""`syncsuite agree`"""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

from syncsuite.cli.output import Json, finish, print_json, warn

if TYPE_CHECKING:
    from syncsuite.agreement.limits import TrueValue

VERDICT, OUTPUT, PLANNING = "For a verdict", "Files", "A sample size, with no table"


def _column(text: str) -> Any:
    return typer.Option(metavar="COLUMN", help=text)


def _option(metavar: str, text: str, panel: str | None = None) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel=panel)


def command(
    table: Annotated[
        Path | None, typer.Argument(help="A table with one row for each pair of values.")
    ] = None,
    device: Annotated[str | None, _column("The device's values. A table needs it.")] = None,
    reference: Annotated[str | None, _column("The reference's values. A table needs it.")] = None,
    subject: Annotated[str | None, _column("Whose each row is, if people repeat.")] = None,
    by: Annotated[str | None, _column("Also give the results for each group in it.")] = None,
    occasion: Annotated[str | None, _column("The visit or trial, for test-retest.")] = None,
    true_value: Annotated[
        str, _option("varying|constant", "Constant if a person's rows are replicates.")
    ] = "varying",
    error_ratio: Annotated[
        float, _option("RATIO", "The reference's error variance over the device's, for Deming.")
    ] = 1.0,
    precision: Annotated[
        float | None, _option("WIDTH", "Count the people for a limit's interval of +- this.")
    ] = None,
    accept_loa: Annotated[
        str | None, _option("RANGE", "Acceptable limits: a half-width, or LOW,HIGH.", VERDICT)
    ] = None,
    accept_loa_pct: Annotated[
        str | None, _option("RANGE", "The same, in per cent of the reference.", VERDICT)
    ] = None,
    accept_bias: Annotated[str | None, _option("RANGE", "The acceptable bias.", VERDICT)] = None,
    accept_icc: Annotated[float | None, _option("ICC", "The least ICC(2,1).", VERDICT)] = None,
    report: Annotated[Path | None, _option("FILE", "Write a .html or .pdf report.", OUTPUT)] = None,
    figures: Annotated[Path | None, _option("DIR", "Write SVG and PNG plots.", OUTPUT)] = None,
    label: Annotated[str | None, _option("TEXT", "What was measured.", OUTPUT)] = None,
    unit: Annotated[str, _option("TEXT", "The unit of the values.", OUTPUT)] = "",
    sd: Annotated[
        float | None, _option("NUMBER", "The expected SD of single differences.", PLANNING)
    ] = None,
    repeats: Annotated[int | None, _option("COUNT", "Pairs for each person.", PLANNING)] = None,
    within_sd: Annotated[
        float | None, _option("NUMBER", "The SD of one person's differences.", PLANNING)
    ] = None,
    as_json: Json = False,
) -> None:
    """Compute limits of agreement, the ICC and a verdict for two columns."""
    from syncsuite.api.agreement import agree
    from syncsuite.cli.agree_text import print_result

    if table is None:
        needs_table = device, reference, subject, by, occasion, report, figures
        accepted = accept_loa, accept_loa_pct, accept_bias, accept_icc
        if sd is None or precision is None or any(needs_table) or any(accepted):
            raise typer.BadParameter("Give a TABLE, or only --sd and --precision to plan a study.")
        return _plan(sd, precision, 1 if repeats is None else repeats, within_sd, as_json)
    if device is None or reference is None:
        raise typer.BadParameter("A table needs both --device and --reference.")
    if (sd, repeats, within_sd) != (None, None, None):
        raise typer.BadParameter("--sd, --repeats and --within-sd stand in for a table.")

    result = agree(
        table,
        device=device,
        reference=reference,
        subject=subject,
        true_value=cast("TrueValue", true_value),
        accept_loa=_range("--accept-loa", accept_loa),
        accept_loa_pct=_range("--accept-loa-pct", accept_loa_pct),
        accept_bias=_range("--accept-bias", accept_bias),
        accept_icc=accept_icc,
        error_ratio=error_ratio,
        precision=precision,
        by=by,
        occasion=occasion,
        unit=unit,
        label=label,
        report=report,
        figures=figures,
    )
    warn((*result.problems, *result.warnings))
    if as_json:
        print_json(result)
    else:
        print_result(result)
    return finish(ok=result.loa is not None)


def _plan(sd: float, precision: float, repeats: int, within: float | None, as_json: bool) -> None:
    from syncsuite.agreement.sample_size import planned

    size = planned(sd=sd, precision=precision, repeats=repeats, within_sd=within)
    if as_json:
        print_json(size)
    else:
        typer.echo(size.sentence)
    finish(ok=size.participants is not None)


def _range(option: str, text: str | None) -> tuple[float, float] | None:
    if text is None:
        return None
    try:
        low, high = map(float, text.split(",")) if "," in text else (-float(text), float(text))
    except ValueError:
        message = f"'{text}' is not a half-width, such as 0.05, or LOW,HIGH, such as -0.05,0.1."
        raise typer.BadParameter(message, param_hint=option) from None
    if re.fullmatch(r"\d+,\d+", text):
        message = f"'{text}' may have a decimal comma. Use a point, or sign a range: +{text}."
        raise typer.BadParameter(message, param_hint=option)
    return low, high
