"""A stand's `[daq]` table and its channels' `input` tables, checked by the DAQ's own driver."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, TypeVar

from pydantic import BaseModel

from analysis.errors import InputError
from analysis.userfiles import Section, suggestion, validate
from drivers import Clock, Daq
from drivers.modbus import ModbusMaster
from drivers.ni import NiDaq, NiInput, NiSettings
from rig.files.scripts import defined_in
from rig.files.stand import Stand

S = TypeVar("S", bound=BaseModel)
T = TypeVar("T")

_DRIVERS = ["ni", "gsv", "modbus", "YOUR_FILE.py"]


class _Settings(Section, Generic[S]):
    daq: S


class _Wired(Section, Generic[T]):
    input: T


class _Channels(Section, Generic[T]):
    channel: dict[str, _Wired[T]]


def make_daq(
    stand: Stand, source: Path, master: Callable[[str | None], ModbusMaster], clock: Clock
) -> Daq:
    driver = stand.daq.get("driver")
    tables = {c.name: {} if c.input is None else {"input": c.input} for c in stand.channel}

    def inputs(model: type[_Channels[T]]) -> dict[str, T]:
        channels = validate(model, {"channel": tables}, str(source)).channel
        return {name: wired.input for name, wired in channels.items()}

    if driver == "ni":
        full_scales = {c.name: c.full_scale for c in stand.channel if c.full_scale}
        return NiDaq(ni_settings(stand, source), inputs(_Channels[NiInput]), full_scales)
    if driver == "gsv":
        from drivers.gsv import GsvDaq, GsvInput, GsvSettings

        serial = validate(_Settings[GsvSettings], _own_keys(stand), str(source)).daq
        return GsvDaq(serial, inputs(_Channels[GsvInput]), clock)
    if driver == "modbus":
        from drivers.polled import PolledDaq, PolledInput, PolledSettings

        polled = validate(_Settings[PolledSettings], _own_keys(stand), str(source)).daq
        return PolledDaq(master(polled.bus), polled, inputs(_Channels[PolledInput]), clock)
    if str(driver).endswith(".py"):
        make = defined_in(source.parent / str(driver), "make_daq")
        own: Daq = make(_own_keys(stand)["daq"], inputs(_Channels[dict[str, Any]]), clock)
        return own
    raise InputError(
        f"{source}: daq.driver: there is no {driver!r}; {suggestion(str(driver), _DRIVERS)}"
    )


def ni_settings(stand: Stand, source: Path) -> NiSettings:
    """NI lines on a stand with another DAQ use the local NI driver as it is."""
    if stand.daq.get("driver") != "ni":
        return NiSettings()
    return validate(_Settings[NiSettings], _own_keys(stand), str(source)).daq


def _own_keys(stand: Stand) -> dict[str, Any]:
    return {"daq": {key: value for key, value in stand.daq.items() if key != "driver"}}
