"""`knitrig gui`."""

from pathlib import Path
from typing import Annotated

import typer

from rig.cli.data_options import option


def gui(
    path: Annotated[Path | None, typer.Argument(help="A data file, a run or a study.")] = None,
    stand: Annotated[Path | None, option("FILE", "Default: the simulated stand.")] = None,
    out: Annotated[Path, option("DIR", "Where runs are kept; default knitrig-runs.")] = Path(
        "knitrig-runs"
    ),
) -> None:
    """Open the operator console."""
    from rig.gui.probe import require_qt

    for given in (path, stand):
        if given:
            given.stat()  # a mistyped name is best reported where it was typed
    require_qt()
    from rig.gui.app import run_console

    raise typer.Exit(run_console(path, stand, out))
