"""The `knitrig` command: a thin shell around the API. Commands import what they need late."""

import sys
from collections.abc import Callable
from typing import Annotated

import typer

from rig.cli import calibrate, data, fit, gui, runs, simulate, stands, theory
from rig.cli.listing import Commands
from rig.cli.output import guarded

app = typer.Typer(
    cls=Commands,
    help="Run load experiments on a knitting-machine stand, and compare them with theory.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
_COMMANDS: list[Callable[..., None]] = [runs.demo, runs.run, runs.runs, *data.COMMANDS, fit.fit]
_COMMANDS += [stands.init, stands.check, stands.stop, stands.reset, gui.gui]
for _command in _COMMANDS:
    app.command()(guarded(_command))
app.add_typer(theory.theory, name="theory")
app.add_typer(simulate.simulate, name="simulate")
app.add_typer(stands.sim, name="sim")
app.add_typer(calibrate.calibrate, name="calibrate")


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"knitrig {version('knitrig')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """The options that come before a command."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A console in a legacy code page must not turn a result into a crash.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    app(prog_name="knitrig")
