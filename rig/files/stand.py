"""The stand file: channels and their chains, and how a simulated stand departs from its files."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from analysis.machine import ChannelSpec, Machine, with_values
from analysis.machine.channels import check_parts
from analysis.userfiles import (
    Name,
    Section,
    merged,
    read_toml,
    require_unique,
    suggestion,
    validate,
)
from rig.files.standard_channels import standard_channels


class Simulation(Section):
    """Faults that the analysis is not told of."""

    set: dict[str, Any] = Field(default_factory=dict)
    gain_error_percent: dict[str, Annotated[float, Field(ge=-200, le=1000)]] = Field(
        default_factory=dict
    )


class Stand(Section):
    name: Name
    channel: list[ChannelSpec]
    simulation: Simulation

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        names = [channel.name for channel in self.channel]
        require_unique("channel", names)
        for name in self.simulation.gain_error_percent:
            if name not in names:
                remedy = suggestion(name, names)
                raise ValueError(f"simulation.gain_error_percent: no channel {name!r}; {remedy}")
        return self


@dataclass(frozen=True)
class StandFile:
    """A stand as written. Its channels are settled once the machine is known."""

    source: str = "the simulated stand"
    data: dict[str, Any] = field(default_factory=lambda: {"simulation": {}})

    def resolve(self, machine: Machine) -> Stand:
        defaults = {"name": "simulated stand", "channel": standard_channels(machine)}
        stand = validate(Stand, merged(defaults, self.data), self.source)
        check_parts(stand.channel, machine, self.source)
        with_values(machine, stand.simulation.set, f"{self.source}: simulation.set")
        return stand


def load_stand(path: str | Path) -> StandFile:
    return StandFile(str(path), read_toml(Path(path)))
