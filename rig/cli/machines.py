"""What the commands that work from a machine file share."""

import re
import tomllib
from typing import Annotated, Any

import typer

from analysis.errors import InputError

MachineArgument = Annotated[str, typer.Argument(help="A machine file, or a preset such as ko2.")]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change or give one value; repeatable."),
]
SpeedOption = Annotated[
    float | None,
    typer.Option(
        "--speed", metavar="M/S", help="Cylinder or carriage speed. Default: the working speed."
    ),
]


def parsed_values(changes: list[str] | None) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for change in changes or []:
        key, equals, text = change.partition("=")
        if not equals:
            raise InputError(f"--set {change}: write KEY=VALUE, as in friction_angle_deg=5")
        values[key.strip()] = parsed_value(text)
    return values


def parsed_value(text: str) -> Any:
    """As in a TOML file, but a word needs no quotes."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return float(text) if re.fullmatch(r"\s*-?(\.\d+|\d+\.)\s*", text) else text.strip()
