"""Commands for setting up and looking after a stand."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from analysis.errors import InputError
from rig.cli.listing import Commands
from rig.cli.output import BAD_INPUT, EXIT_CODES, JsonFlag, Output, guarded, progress

sim = typer.Typer(
    cls=Commands, help="The emulated stand as a process of its own.", no_args_is_help=True
)

StandOption = Annotated[Path, typer.Option(metavar="FILE", help="The stand file.")]
_STAND = Path("stand.toml")


def init(
    folder: Annotated[Path, typer.Argument(help="Where to write them.")] = Path(),
    as_json: JsonFlag = False,
) -> None:
    """Write commented machine, stand and plan files to start from, and the examples."""
    from rig.commissioning.starter import write_starter_files

    output, paths = Output(as_json), write_starter_files(folder)
    for path in paths:
        output.say(f"wrote {path}")
    output.say(f"\nTry it simulated:      knitrig run {folder / 'start.toml'}")
    output.say(f"Then edit and probe:   knitrig check --stand {folder / 'stand.toml'}")
    output.result({"files": list(map(str, paths))})


def check(
    stand: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Default: stand.toml, if there is one.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """List the serial ports and probe every device. Nothing moves."""
    output, stand = Output(as_json), stand or (_STAND if _STAND.exists() else None)
    with progress() as show:
        from analysis.findings import TextTable
        from rig.commissioning.check import check_stand, serial_ports

        ports = serial_ports()
        if stand:
            show(f"probing {stand}")
        probes = check_stand(stand) if stand else []
    output.table(TextTable("Serial ports", ("Port", "Description"), tuple(ports)))
    if not ports:
        output.say("No serial port was found.")
    rows = tuple((probe.subject, probe.status, probe.detail) for probe in probes)
    output.table(TextTable(f"Devices of {stand}", ("Device", "Verdict", "Detail"), rows))
    problems = [f"{p.subject}: {p.detail}" for p in probes if p.status == "problem"]
    if stand:
        output.say(f"\nProblems: {len(problems)}" if problems else "\nThe stand is ready.")
    else:
        output.say("Give --stand FILE to probe a stand; `knitrig init` writes one.")
    found = [{"port": port, "description": text} for port, text in ports]
    output.result({"ports": found, "probes": list(map(asdict, probes)), "problems": problems})
    raise typer.Exit(BAD_INPUT if problems else 0)


def stop(stand: StandOption = _STAND, as_json: JsonFlag = False) -> None:
    """Bring a stand to rest, ending any run on it."""
    from rig.commissioning.manual import stop_stand

    output, doubts = Output(as_json), stop_stand(stand)
    if doubts:
        output.say("\n- ".join(["The stop is NOT verified. Use the emergency stop.", *doubts]))
    else:
        output.say("The stand is at rest: motor off, clutch released, brake applied.")
    output.result({"stopped": not doubts, "doubts": doubts})
    raise typer.Exit(EXIT_CODES["fault"] if doubts else 0)


def reset(
    stand: StandOption = _STAND,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Clear a latched fault, once its cause has been put right. Nothing moves."""
    from rig.commissioning.manual import reset_stand
    from rig.safety.latch import Latch

    with progress() as show:
        latched = Latch(stand).cause
        if latched and not yes and not show.confirm(f"Latched: {latched}\nIs that put right?"):
            raise InputError("the fault stays latched")
    output, cleared = Output(as_json), reset_stand(stand)
    output.say(f"Cleared: {cleared}" if cleared else "No fault was latched. The stand is ready.")
    output.result({"cleared": cleared})


@sim.command()
@guarded
def serve(
    write_stand: Annotated[Path, typer.Option(metavar="FILE", help="The stand file to write.")],
    status: Annotated[
        Path | None, typer.Option(metavar="FILE", help="JSON, replaced ten times a second.")
    ] = None,
    fault: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME[@SECONDS]", help="A fault, timed from the motor's start."),
    ] = None,
    machine: Annotated[str, typer.Option(metavar="M", help="A machine file or preset.")] = "ko2",
    drive: Annotated[str, typer.Option(metavar="PROFILE")] = "delta-vfd-e",
    daq: Annotated[
        str | None, typer.Option(metavar="ni|gsv", help="Default: ni, if its extra is installed.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", min=0)] = 0,
) -> None:
    """Serve the emulated stand on loopback, on the wall clock, until interrupted."""
    from analysis.machine import load_machine
    from rig.commissioning.serve import serve_stand

    log = Output(as_json=True)
    serve_stand(load_machine(machine), write_stand, status, fault or [], drive, daq, seed, log.say)
