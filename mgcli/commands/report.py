"""`mgenv report`: rebuild report.html from stored results."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from mgcli import options
from mgcli.console import out, print_json

Folder = Annotated[Path, Argument(metavar="DIR", help="The result folder of any command.")]


def report(folder: Folder, as_json: options.AsJson = False) -> None:
    """Rebuild report.html from stored results."""
    from mgcli.report import write_report
    from mgenv.errors import InputError

    try:
        path = write_report(folder)
    except KeyError as error:
        raise InputError(f"{folder}: its files lack {error}; have they been edited?") from error
    print_json({"report": path}) if as_json else out.print(str(path), soft_wrap=True)
