"""`knitrig simulate`."""

from typing import TYPE_CHECKING, Annotated

import typer

from analysis.numbers import shown
from rig.cli.listing import Commands
from rig.cli.machines import MachineArgument, SetOption, SpeedOption, parsed_values
from rig.cli.output import JsonFlag, Output, guarded

if TYPE_CHECKING:
    from analysis.machine import Machine
    from simulator import Motion

simulate = typer.Typer(
    cls=Commands, help="Integrate the mechanics alone, with no rig.", no_args_is_help=True
)

IdealFlag = Annotated[
    bool,
    typer.Option("--ideal", help="No damping, backlash, delays or motor curve, as in theory."),
]


@simulate.command()
@guarded
def start(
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


@simulate.command()
@guarded
def brake(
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


@simulate.command()
@guarded
def running(
    machine: MachineArgument,
    ideal: IdealFlag = False,
    speed_m_s: SpeedOption = None,
    changes: SetOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Steady running, through both reversals of any carriage."""
    import simulator

    loaded = _load(machine, changes)
    motion = simulator.simulate_running(loaded, speed_m_s, ideal=ideal)
    _show_motion(Output(as_json), f"{loaded.name}: simulated running", "Watched for", motion)


@simulate.command()
@guarded
def impact(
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
    values = {
        "peak_force_n": float(blow.horizontal_n.max()),
        "vertical_force_n": float(blow.vertical_n.max()),
        "contact_s": blow.contacts[0].duration_s,
        "blows": len(blow.contacts),
    }
    output = Output(as_json)
    output.figures(f"{loaded.name}: simulated impact", values)
    output.result(values | {"simulated": True})


def _load(source: str, changes: list[str] | None) -> "Machine":
    from analysis.machine import load_machine, with_values

    return with_values(load_machine(source), parsed_values(changes))


def _show_motion(output: Output, title: str, duration: str, motion: "Motion") -> None:
    from analysis.findings import TextTable

    rows = [(name, shown(peak_nm), "N·m") for name, peak_nm in motion.peaks_nm.items()]
    rows += [(name, shown(peak_n), "N") for name, peak_n in motion.peaks_n.items()]
    output.table(TextTable(title, ("Link", "Peak", "Unit"), tuple(rows)))
    output.say(f"\n{duration}: {shown(motion.duration_s)} s")
    output.warn(motion.warnings)
    links = {name: {"peak_nm": peak_nm} for name, peak_nm in motion.peaks_nm.items()}
    data = {"links": links, "peaks_n": motion.peaks_n, "duration_s": motion.duration_s}
    output.result(data | {"warnings": motion.warnings, "simulated": True})
