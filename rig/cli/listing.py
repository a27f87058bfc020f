"""The list of commands under --help."""

import re
from typing import Any

from typer.core import TyperGroup


class Commands(TyperGroup):
    """Gives each command's first sentence whole, where the default cuts it off at the margin."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        commands: dict[str, Any] = {x: self.get_command(ctx, x) for x in self.list_commands(ctx)}
        with formatter.section("Commands"):
            formatter.write_dl([(name, _first_sentence(c.help)) for name, c in commands.items()])


def _first_sentence(text: str) -> str:
    return re.split(r"(?<=\.) ", " ".join(text.split()))[0]
