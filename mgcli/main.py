"""The `mgenv` command."""

import sys
import warnings

import typer

from mgcli.commands.check import check
from mgcli.commands.compare import compare
from mgcli.commands.demo import demo
from mgcli.commands.frequency import frequency
from mgcli.commands.init import init
from mgcli.commands.report import report
from mgcli.commands.series import series
from mgcli.commands.simulate import simulate
from mgcli.commands.size import size
from mgcli.commands.sweep import sweep
from mgcli.commands.train import train
from mgcli.console import note

app = typer.Typer(
    help="Size, simulate and learn to dispatch islanded mine microgrids.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)
for command in (
    demo,
    init,
    check,
    series,
    simulate,
    compare,
    train,
    size,
    sweep,
    frequency,
    report,
):
    app.command()(command)


@app.callback()
def _report_on_standard_error() -> None:
    warnings.showwarning = lambda message, *_, **__: note(f"Warning: {message}")


def main() -> None:
    """Run a command. Bad input exits with 2, and a solver that gives up with 1."""
    try:
        app()
    except (ValueError, RuntimeError, OSError) as error:
        from mgenv.errors import InputError, SolverError

        if not isinstance(error, InputError | SolverError | OSError):
            raise
        note(f"Error: {error}")
        sys.exit(1 if isinstance(error, SolverError) else 2)
