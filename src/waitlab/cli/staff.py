"""`waitlab staff`: the agents that a forecast needs."""

from pathlib import Path
from typing import Annotated

import typer

from waitlab.core.errors import InputError

Interval = Annotated[str, typer.Option(metavar="30min", help="The length of an interval, with its unit.")]
Output = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write a .csv or .xlsx file instead of printing.")
]
Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="The sheet to read, if a workbook has several.")]
Decimal = Annotated[
    str | None, typer.Option(metavar="point|comma", help="The decimal mark, if the file leaves 1,250 ambiguous.")
]


def staff(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="CSV or .xlsx; - is standard input.")],
    interval: Interval,
    target: Annotated[str, typer.Option(metavar="80/20", help="Answer this percentage within so many seconds.")],
    shrinkage: Annotated[
        str, typer.Option(metavar="30%", help="The share of scheduled time in which an agent takes no calls.")
    ] = "0%",
    policy: Annotated[
        str,
        typer.Option(
            metavar="fcfs|mpw",
            help="fcfs serves in order of arrival; mpw first serves those who can still be answered in time.",
        ),
    ] = "fcfs",
    patience: Annotated[
        str | None, typer.Option(metavar="2min", help="Callers hang up after this long on average (Erlang A).")
    ] = None,
    output: Output = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
) -> None:
    """Find the agents that each interval of a forecast needs.

    FILE has the columns start, calls and handle_time, under these or other usual names. Times are in seconds.
    """
    from waitlab.planning import options
    from waitlab.planning.forecast import read_forecast
    from waitlab.planning.output import TABLE_SUFFIXES, check_destination, deliver
    from waitlab.planning.plan import late_wait_warning, make_plan

    seconds, goal = options.parse_interval(interval), options.parse_target(target)
    share, rule = options.parse_shrinkage(shrinkage), options.parse_choice("policy", policy, ("fcfs", "mpw"))
    mean_patience = None if patience is None else options.parse_patience(patience)
    if rule == "mpw" and patience is not None:
        raise InputError("--policy mpw and --patience do not go together: in the MPW model nobody hangs up")
    check_destination("output", output, TABLE_SUFFIXES, file)

    forecast = read_forecast(file, seconds, sheet=sheet, decimal=options.parse_decimal(decimal))
    plan, warnings = make_plan(forecast, seconds, goal, share, rule, mean_patience), forecast.warnings
    if rule == "mpw":
        warnings.append(late_wait_warning(plan, make_plan(forecast, seconds, goal, share, "fcfs", None), goal))
    deliver(plan, output, warnings, {})
