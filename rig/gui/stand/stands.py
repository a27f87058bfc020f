"""The chosen stand: what kind it is, and whether a fault holds it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from analysis.errors import InputError
from analysis.userfiles import read_toml
from rig.safety.latch import Latch
from rig.safety.remedies import remedy_for

Kind = Literal["in-process", "served", "real", "unknown"]


@dataclass(frozen=True)
class Fault:
    cause: str
    remedy: str


@dataclass(frozen=True)
class ChosenStand:
    """`driven` is whether it has a drive behind real drivers, as a served stand has too. `text`
    is its file's content, so that an edited file makes another stand."""

    path: Path | None = None
    name: str = "the built-in stand"
    kind: Kind = "in-process"
    driven: bool = False
    text: str = ""

    def latched(self) -> Fault | None:
        try:
            cause = Latch(self.path).cause if self.path and self.driven else None
        except OSError as error:
            cause = f"its latch cannot be read: {error.strerror}"
        return Fault(cause, remedy_for(cause)) if cause else None


def look_at(path: Path | None) -> ChosenStand:
    """Quick, since STOP must not wait for it. The preflight says what is wrong with a file."""
    if path is None:
        return ChosenStand()
    try:
        data = read_toml(path)
    except (InputError, OSError):
        return ChosenStand(path, path.name, "unknown", driven=True)
    kind: Kind = "in-process" if "simulation" in data else "served" if "served" in data else "real"
    driven = kind != "in-process" and "drive" in data
    return ChosenStand(path, str(data.get("name", path.name)), kind, driven, repr(data))
