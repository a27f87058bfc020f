"""`knitrig sim serve`: the virtual stand on the wall clock, reached only by the real drivers."""

import json
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import tomli_w

from analysis.errors import InputError
from analysis.machine import Machine
from analysis.readers.encoding import read_text
from drivers import WallClock
from rig.commissioning.served_daqs import SERVED_DAQS, ServedDaq
from rig.files.stand import StandFile
from rig.files.standard_stand import standard_stand
from rig.safety.interrupts import StopRequest
from rig.safety.latch import Latch
from simulator import simulate_impact, simulate_start
from simulator.emulators.bus_server import BusServer
from simulator.emulators.loopback import Loopback
from simulator.faults import schedule, stand_faults
from simulator.serve.operator import Operator
from simulator.stand import BAUD, VirtualStand

_HEADING = "# Written by `knitrig sim serve`. It holds for as long as that process runs.\n"
_STATUS_S, _TICK_S = 0.1, 0.02


def serve_stand(
    machine: Machine,
    stand_path: Path,
    status_path: Path | None,
    faults: Sequence[str],
    drive: str,
    daq: str | None,
    seed: int,
    say: Callable[[str], None],
) -> None:
    """Returns on Ctrl-C or a termination request."""
    daq = daq or ("ni" if find_spec("nidaqmx") and find_spec("grpc") else "gsv")
    if daq not in SERVED_DAQS:
        raise InputError(f"--daq: there is no {daq!r}; choose from {', '.join(SERVED_DAQS)}")
    _refuse_to_overwrite(stand_path, status_path)
    _compile_loops(machine)
    clock, stop_request = WallClock(), StopRequest()
    virtual = VirtualStand(
        machine, StandFile().resolve(machine).channel, clock, [seed], None, drive
    )
    with ExitStack() as stack:
        stack.enter_context(stop_request.on_signals())
        bus = BusServer(virtual.world, virtual.devices, BAUD)
        url = bus.serve()
        stack.callback(bus.close)
        served = SERVED_DAQS[daq](virtual, stack)
        schedule(virtual, stand_faults(virtual, bus) | served.faults, faults)

        def mend() -> None:
            for repair in (bus.heal, served.mend, virtual.mend):
                repair()

        operator = Loopback(Operator(virtual, mend).converse, 0)
        stack.callback(operator.close)
        data = served_stand(machine, served)
        data["bus"][0]["port"], data["drive"]["profile"] = url, drive
        data["served"] = {"operator_port": int(operator.url.rpartition(":")[2])}
        Latch(stand_path).clear()
        _publish(virtual, status_path)
        _replace(stand_path, _HEADING + tomli_w.dumps(data))
        say(f"Serving {machine.name} on loopback until Ctrl-C. In another terminal:")
        say(f"  knitrig run PLAN --stand {stand_path}")
        status_due_s = clock.now_s()
        while not stop_request.by:
            clock.sleep(_TICK_S)
            virtual.world.catch_up()
            if clock.now_s() >= status_due_s:
                status_due_s = max(status_due_s + _STATUS_S, clock.now_s())
                # On Windows a reader that has the file open makes the replacement fail.
                with suppress(PermissionError):
                    _publish(virtual, status_path)


def served_stand(machine: Machine, served: ServedDaq) -> dict[str, Any]:
    data = standard_stand(machine)
    data.update(name="served simulated stand", daq=served.table)
    data["limits"] |= served.limits
    data["channel"] = [
        channel | {"input": served.inputs[channel["name"]]}
        for channel in data["channel"]
        if channel["name"] in served.inputs
    ]
    return data


def _refuse_to_overwrite(stand_path: Path, status_path: Path | None) -> None:
    for path, mark in ((stand_path, _HEADING), (status_path, '{"speed_rad_s"')):
        if path and path.exists() and path.stat().st_size and not read_text(path).startswith(mark):
            raise InputError(f"{path}: it exists and is not from `sim serve`; choose another name")


def _compile_loops(machine: Machine) -> None:
    """Compiling takes longer than any device may keep silent."""
    simulate_start(machine)
    if machine.needle and machine.cylinder:
        with suppress(InputError):  # a jamming needle matters only to an impact plan
            simulate_impact(machine)


def _publish(virtual: VirtualStand, path: Path | None) -> None:
    if path:
        _replace(path, json.dumps(virtual.status()))


def _replace(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{path.name}.new")
    draft.write_text(text, encoding="utf-8")
    draft.replace(path)
