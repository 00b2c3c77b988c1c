"""The commands, and the exit status that each kind of failure gets.

A command imports what it needs when it runs, so that the others start quickly.
"""

import os
import sys
import warnings

import typer

from waitlab.cli.fit import fit
from waitlab.cli.provenance import audit, explain, export
from waitlab.cli.reproduce import reproduce
from waitlab.cli.solve import solve
from waitlab.cli.staff import staff
from waitlab.core.errors import AccuracyError, InputError, NotSolvedError

app = typer.Typer(
    help="Exact, simulation-checked waiting times for queues whose rules depend on how long people wait.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(reproduce)
app.command()(audit)
app.command()(explain)
app.command()(export)
app.command(add_help_option=False)(solve)
app.command()(staff)
app.command()(fit)


def main() -> None:
    """Run a command: status 0 is success, 1 a failed check, 2 bad input."""
    warnings.showwarning = lambda message, *_, **__: print(f"Warning: {message}", file=sys.stderr)
    try:
        app(prog_name="waitlab")
    except (InputError, NotSolvedError, AccuracyError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        where = f"{os.fsdecode(error.filename)}: " if error.filename else ""
        print(f"Error: {where}{error.strerror or error}", file=sys.stderr)
        sys.exit(2)
