"""What was released stays: add lines to public_api.txt, and never remove one."""

import inspect
from importlib import import_module

import typer

from rig.cli import app
from tests.conftest import ROOT

MODULES = ["analysis", "drivers", "rig", "simulator"]
MODULES += [f"analysis.{name}" for name in ("calibration", "readers", "signals", "statistics")]
MODULES += [f"analysis.theory{part}" for part in ("", ".mechanisms", ".needle", ".sizing")]


def names():
    """Each public name, with a function's parameters or a command's flags."""
    for module in map(import_module, MODULES):
        for name in module.__all__:
            found = getattr(module, name)
            parameters = inspect.signature(found).parameters if inspect.isfunction(found) else ()
            yield f"{module.__name__}.{name}", set(parameters)
    yield from commands(typer.main.get_command(app), "knitrig")


def commands(command, path):
    flags = [flag for each in command.params for flag in (*each.opts, *each.secondary_opts)]
    yield path, {flag for flag in flags if flag.startswith("-")}
    for name in command.list_commands(None) if hasattr(command, "commands") else ():
        yield from commands(command.get_command(None, name), f"{path} {name}")


def test_the_public_names_are_those_on_record():
    lines = (ROOT / "tests/public_api.txt").read_text("utf-8").splitlines()
    recorded = {name: set(rest.split()) for name, _, rest in (x.partition(":") for x in lines)}
    assert dict(names()) == recorded
