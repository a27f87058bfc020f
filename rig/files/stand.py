"""The stand file: devices, wiring, channels and limits."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from analysis.errors import InputError
from analysis.machine import Machine, with_values
from analysis.machine.channels import check_parts
from analysis.machine.outputs import MOTOR
from analysis.machine.sequence import Step
from analysis.userfiles import (
    Name,
    Section,
    merged,
    read_toml,
    require_unique,
    suggestion,
    validate,
)
from rig.files.standard_stand import standard_fixture, standard_stand
from rig.files.wiring import (
    Bus,
    DeadMan,
    Drive,
    Input,
    InputName,
    Limits,
    Output,
    StandChannel,
)

_OfFullScale = Annotated[float, Field(ge=-100, le=100)]


class Simulation(Section):
    """How an in-process simulated stand departs from its files. The analysis is not told."""

    set: dict[str, Any] = Field(default_factory=dict)
    gain_error_percent: dict[str, Annotated[float, Field(ge=-200, le=1000)]] = Field(
        default_factory=dict
    )
    offset_percent: dict[str, _OfFullScale] = Field(default_factory=dict)
    drift_percent_per_s: dict[str, _OfFullScale] = Field(default_factory=dict)
    faults: list[str] = Field(default_factory=list)


class Served(Section):
    """Marks the devices as those of `knitrig sim serve`, whose stand-in for the operator changes
    parts between cases. It listens on this port of the loopback address."""

    operator_port: Annotated[int, Field(ge=1, le=65535)]


class Stand(Section):
    """A fixture whose loads are put on by hand has no `drive`, and then needs no `limits`."""

    name: Name
    calibrations: str | None = None
    bus: list[Bus] = Field(default_factory=list)
    drive: Drive | None = None
    daq: dict[str, Any]
    output: dict[Name, Output] = Field(default_factory=dict)
    input: dict[InputName, Input] = Field(default_factory=dict)
    dead_man: DeadMan | None = None
    limits: Limits = Limits(speed_rad_s=1.0)
    channel: Annotated[list[StandChannel], Field(min_length=1)]
    simulation: Simulation | None = None
    served: Served | None = None

    @property
    def simulated(self) -> bool:
        return bool(self.simulation or self.served)

    @property
    def safe_levels(self) -> dict[str, float]:
        """Of every output that acts on the drive."""
        return {
            name: float(name == "brake" if wired.safe_level is None else wired.safe_level)
            for name, wired in self.output.items()
            if name != "yarn_trip"
        }

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        if self.drive and "limits" not in self.model_fields_set:
            raise ValueError("limits: a stand with a [drive] needs this table; add it")
        for name, safe_level in self.safe_levels.items():
            if name == MOTOR:
                raise ValueError("output.motor: the main motor is switched through [drive]")
            if name not in ("clutch", "brake") and self.output[name].safe_level is None:
                raise ValueError(
                    f"output.{name}: give its safe_level, 1 for a brake and else 0; or for a "
                    f"standard output, {suggestion(name, ['clutch', 'brake', 'yarn_trip'])}"
                )
            if name in ("clutch", "brake") and safe_level != (name == "brake"):
                raise ValueError(f"output.{name}.safe_level cannot be {safe_level:g}; remove it")
        names, buses = [c.name for c in self.channel], [bus.name for bus in self.bus]
        require_unique("channel", names)
        require_unique("bus", buses)
        for key in ("gain_error_percent", "offset_percent", "drift_percent_per_s"):
            for name in getattr(self.simulation, key, ()):
                if name not in names:
                    remedy = suggestion(name, names)
                    raise ValueError(f"simulation.{key}: no channel {name!r}; {remedy}")
        switched: dict[str, Output | DeadMan] = {f"output.{k}": v for k, v in self.output.items()}
        if self.dead_man:
            switched["dead_man"] = self.dead_man
        inputs = {f"input.{name}": wired for name, wired in self.input.items()}
        for key, device in (*switched.items(), *inputs.items(), ("drive", self.drive)):
            if device and getattr(device, "driver", None) != "ni":
                self.bus_name(device.bus, key)
        drivers = {self.daq.get("driver"), *(wired.driver for wired in switched.values())}
        if self.simulation and drivers - {"simulated", "modbus", "relay", "analog"}:
            raise ValueError(
                "a stand with [simulation] must not name a real DAQ or NI lines, which it would "
                "really use; remove either"
            )
        places: dict[tuple[object, ...], str] = {}
        for key, wired in switched.items():
            place = (wired.bus or "".join(buses[:1]), *wired.place[1:])
            if places.setdefault(place, key) != key:
                raise ValueError(f"{key} and {places[place]} are wired to the same output")
        return self

    def bus_name(self, given: str | None, key: str = "") -> str:
        """A device need not name the bus if there is only one."""
        names = [bus.name for bus in self.bus]
        if given in names or (given is None and len(names) == 1):
            return given or names[0]
        raise ValueError(f"{key}.bus: name one of the buses; {suggestion(given or '', names)}")


@dataclass(frozen=True)
class StandFile:
    """A stand as written. A simulated one gets its standard parts once the machine is known."""

    path: Path | None = None
    data: dict[str, Any] = field(default_factory=lambda: {"simulation": {}})

    @property
    def source(self) -> str:
        return str(self.path or "the simulated stand")

    @property
    def in_process(self) -> bool:
        return "simulation" in self.data

    def calibration_folder(self, stand: Stand) -> Path | None:
        """The default simulated stand has none."""
        if self.path is None:
            return None
        return self.path.parent / (stand.calibrations or f"{self.path.stem}.calibrations")

    def resolve(
        self, machine: Machine | None = None, steps: Sequence[Step] = (), *, fixture: bool = False
    ) -> Stand:
        """With `fixture`, the simulated stand is the one for a needle's deflection."""
        data = self.data
        if self.in_process:
            if machine is None:
                raise InputError(f"{self.source}: a [simulation] stand has no devices to reach")
            data = merged(standard_fixture() if fixture else standard_stand(machine, steps), data)
        stand = validate(Stand, data, self.source)
        if machine:
            check_parts(stand.channel, machine, self.source)
        if machine and stand.simulation:
            with_values(machine, stand.simulation.set, f"{self.source}: simulation.set")
        return stand


def load_stand(path: str | Path) -> StandFile:
    return StandFile(Path(path), read_toml(Path(path)))
