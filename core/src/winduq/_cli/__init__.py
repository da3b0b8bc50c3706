"""The command line. Each command imports its work when it is called, so that `--help` stays quick."""

import atexit
import gc
import os
import sys

import typer

from winduq._cli import authoring, fatigue, listing, studies
from winduq._errors import InputError, RunError
from winduq._terminal import complain

_INTERRUPTED = 130

app = typer.Typer(
    name="winduq",
    help="Which uncertain inputs drive a wind turbine's fatigue, what measurements say about them, and its life.",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _command in (
    studies.demo,
    studies.example,
    studies.run,
    studies.compare,
    studies.simulate,
    fatigue.fatigue,
    listing.plugins,
    authoring.new_plugin,
    authoring.schema,
):
    app.command()(_command)


def main() -> None:
    """Exit with 0, with 2 for bad input, and else with 1."""
    # Looking for garbage among numba's and xarray's objects, as Python does on leaving, takes a tenth of a second.
    atexit.register(gc.freeze)
    try:
        app()
    except InputError as error:
        complain(f"error: {error}")
        sys.exit(2)
    except RunError as error:
        complain(f"error: {error}")
        sys.exit(1)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except SystemExit as stop:
        if stop.code != _INTERRUPTED:
            raise
        complain("Interrupted. Finished runs are stored: the same command carries on from them.")
        sys.exit(1)
