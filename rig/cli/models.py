"""Commands that work from a machine file alone: theory and simulation."""

import tomllib
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

import typer

from analysis.errors import InputError
from analysis.numbers import shown
from rig.cli.output import JsonFlag, Output, guarded

if TYPE_CHECKING:
    from analysis.machine import Machine
    from analysis.theory import DriveLoads
    from simulator import Motion

theory = typer.Typer(help="Predict loads from a machine file.", no_args_is_help=True)
simulate = typer.Typer(help="Integrate the mechanics alone, with no rig.", no_args_is_help=True)

MachineArgument = Annotated[str, typer.Argument(help="A machine file, or a preset such as ko2.")]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a value of the machine; repeatable."),
]
SpeedOption = Annotated[
    float | None,
    typer.Option("--speed", metavar="M/S", help="Cylinder speed. Default: the working speed."),
]
IdealFlag = Annotated[
    bool, typer.Option("--ideal", help="No damping, delays, ramps or motor curve, as in theory.")
]


@theory.command("start")
@guarded
def theory_start(
    machine: MachineArgument, changes: SetOption = None, as_json: JsonFlag = False
) -> None:
    """Undamped loads of a direct start."""
    from analysis.theory import start_loads

    loaded, output = _load(machine, changes), Output(as_json)
    output.result(_show_loads(output, f"{loaded.name}: start", "Run-up", start_loads(loaded)))


@theory.command("brake")
@guarded
def theory_brake(
    machine: MachineArgument,
    speed_m_s: SpeedOption = None,
    changes: SetOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Undamped loads of a stop, and the time that the yarn reserve allows."""
    from analysis.theory import brake_loads, braking_need

    loaded, output = _load(machine, changes), Output(as_json)
    title = f"{loaded.name}: {'braked' if loaded.brake else 'coasting'} stop"
    data = _show_loads(output, title, "Time to rest", brake_loads(loaded, speed_m_s))
    data |= dict.fromkeys(("speed_m_s", "allowed_s", "coasting_s", "brake_torque_nm"))
    if loaded.yarn and loaded.cylinder:
        need = braking_need(loaded, speed_m_s)
        data |= asdict(need)
        output.say(f"Time allowed at {shown(need.speed_m_s)} m/s: {shown(need.allowed_s)} s")
        output.say(f"Coasting time: {shown(need.coasting_s)} s")
        output.say(f"Brake torque needed, with no delay: {shown(max(0, need.brake_torque_nm))} N·m")
    output.result(data)


@theory.command("impact")
@guarded
def theory_impact(
    machine: MachineArgument,
    speed_m_s: SpeedOption = None,
    changes: SetOption = None,
    as_json: JsonFlag = False,
) -> None:
    """The force of a needle striking a rigid or an elastically mounted cam."""
    from analysis.theory import impact_force

    loaded = _load(machine, changes)
    force = impact_force(loaded, speed_m_s)
    values = asdict(force) | (asdict(force.mount) if force.mount else {})
    labels = {
        "speed_m_s": "Cylinder speed, m/s",
        "peak_force_n": "Peak horizontal force, N",
        "vertical_force_n": "Peak vertical force, N",
        "damped_peak_force_n": "Peak horizontal force with the file's damping, N",
        "contact_s": "Contact time, s",
        "k_factor": "K",
        "jamming_angle_deg": "Friction angle at which the needle jams, deg",
    }
    if force.mount:
        labels |= {
            "rigid_cam_force_n": "Peak horizontal force on a rigid cam, N",
            "published_heel_n": "Heel force by the published amplitude sum, N",
            "published_mount_n": "Mount force by the published amplitude sum, N",
        }
    _show_values(Output(as_json), f"{loaded.name}: needle-cam impact", labels, values)


@simulate.command("start")
@guarded
def simulate_start(
    machine: MachineArgument,
    ideal: IdealFlag = False,
    changes: SetOption = None,
    as_json: JsonFlag = False,
) -> None:
    """A direct start, until the motor reaches speed."""
    import simulator

    loaded = _load(machine, changes)
    motion = simulator.simulate_start(loaded, ideal=ideal)
    _show_motion(Output(as_json), f"{loaded.name}: simulated start", "Run-up", motion)


@simulate.command("brake")
@guarded
def simulate_brake(
    machine: MachineArgument,
    ideal: IdealFlag = False,
    speed_m_s: SpeedOption = None,
    changes: SetOption = None,
    as_json: JsonFlag = False,
) -> None:
    """A stop from steady running."""
    import simulator

    loaded = _load(machine, changes)
    motion = simulator.simulate_brake(loaded, speed_m_s, ideal=ideal)
    _show_motion(Output(as_json), f"{loaded.name}: simulated stop", "Time to rest", motion)


@simulate.command("impact")
@guarded
def simulate_impact(
    machine: MachineArgument,
    ideal: IdealFlag = False,
    speed_m_s: SpeedOption = None,
    changes: SetOption = None,
    as_json: JsonFlag = False,
) -> None:
    """One blow of a needle on the cam."""
    import simulator

    loaded = _load(machine, changes)
    blow = simulator.simulate_impact(loaded, speed_m_s, ideal=ideal)
    labels = {
        "peak_force_n": "Peak horizontal force, N",
        "vertical_force_n": "Peak vertical force, N",
        "contact_s": "Contact time, s",
    }
    found = (blow.horizontal_n.max(), blow.vertical_n.max(), len(blow.vertical_n) * blow.step_s)
    values = dict(zip(labels, map(float, found), strict=True))
    _show_values(Output(as_json), f"{loaded.name}: simulated impact", labels, values)


def _load(source: str, changes: list[str] | None) -> "Machine":
    from analysis.machine import load_machine, with_values

    values: dict[str, Any] = {}
    for change in changes or []:
        key, equals, text = change.partition("=")
        if not equals:
            raise InputError(f"--set {change}: write KEY=VALUE, as in friction_angle_deg=5")
        try:
            values[key.strip()] = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            values[key.strip()] = text.strip()
    return with_values(load_machine(source), values)


def _show_loads(output: Output, title: str, duration: str, loads: "DriveLoads") -> dict[str, Any]:
    from analysis.findings import TextTable

    header = ("Link", "Running, N·m", "Peak, N·m", "Bound, N·m", "Overload factor")
    rows = tuple(
        (name, *map(shown, (x.running_nm, x.peak_nm, x.bound_nm, x.overload_factor)))
        for name, x in loads.links.items()
    )
    output.table(TextTable(f"{title}, undamped", header, rows))
    output.say(f"\nNatural frequencies: {', '.join(map(shown, loads.modes_hz))} Hz")
    output.say(f"{duration}: {shown(loads.duration_s)} s")
    links = {name: asdict(load) for name, load in loads.links.items()}
    return {"modes_hz": loads.modes_hz, "links": links, "duration_s": loads.duration_s}


def _show_motion(output: Output, title: str, duration: str, motion: "Motion") -> None:
    from analysis.findings import TextTable

    rows = tuple((name, shown(peak_nm)) for name, peak_nm in motion.peaks_nm.items())
    output.table(TextTable(title, ("Link", "Peak, N·m"), rows))
    output.say(f"\n{duration}: {shown(motion.duration_s)} s")
    links = {name: {"peak_nm": peak_nm} for name, peak_nm in motion.peaks_nm.items()}
    output.result({"links": links, "duration_s": motion.duration_s, "simulated": True})


def _show_values(
    output: Output, title: str, labels: dict[str, str], values: dict[str, Any]
) -> None:
    from analysis.findings import TextTable

    rows = tuple((label, shown(values[key], 5)) for key, label in labels.items())
    output.table(TextTable(title, ("Quantity", "Value"), rows))
    output.result({key: values[key] for key in labels})
