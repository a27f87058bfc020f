"""What `knitrig theory` prints and writes."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from analysis.errors import InputError
from analysis.findings import TextTable
from analysis.machine import Machine
from analysis.numbers import shown
from analysis.report.figures import check_new_plot, write_plot
from analysis.theory.catalogue import Model
from analysis.theory.sweeps import as_data, evaluate, figures_of, sweep
from rig.cli.output import Output
from rig.prediction import Prediction


@dataclass(frozen=True)
class Request:
    name: str
    model: Model
    machine: Machine | None
    values: Mapping[str, Any]
    output: Output
    plot: Path | None

    @property
    def title(self) -> str:
        return f"{self.machine.name}: {self.name}" if self.machine else self.name


def show_result(request: Request) -> None:
    output, result = request.output, evaluate(request.model, request.machine, request.values)
    plots, warnings = getattr(result, "plots", ()), getattr(result, "warnings", ())
    if request.plot and not plots:
        raise InputError("this model has no plot of its own; add --sweep KEY=FROM:TO:N")
    if isinstance(result, Prediction):
        _show_prediction(request, result)
    else:
        figures = [figure for figure in figures_of(result) if figure.value is not None]
        rows = tuple((figure.words, figure.text, figure.unit) for figure in figures)
        output.table(TextTable(request.title, ("Quantity", "Value", "Unit"), rows))
    if machine_values := getattr(result, "machine_values", None):
        output.say("\nFor the machine file:")
        for key, value in machine_values.items():
            output.say(f"  {key} = {f'{value:.5g}' if type(value) is float else json.dumps(value)}")
    output.warn(warnings)
    for number, plot in enumerate(plots, start=1):
        if path := request.plot:
            path = path.with_stem(f"{path.stem}-{number}") if number > 1 else path
            output.say(f"Plot: {write_plot(path, plot)}")
    output.result(as_data(result) | {"warnings": warnings})


def show_sweep(
    request: Request, key: str, points: Sequence[float], wanted: Sequence[str], table: Path | None
) -> None:
    if request.plot:
        check_new_plot(request.plot)
    output = request.output
    found = sweep(request.model, key, points, request.machine, **request.values)
    output.table(found.table(request.title, wanted))
    output.warn(found.warnings)
    if table:
        found.write_csv(table)
        output.say(f"Table: {table}")
    if request.plot:
        output.say(f"Plot: {write_plot(request.plot, found.plot(request.title, wanted))}")
    columns = {name: found.column(name) for name in found.figures}
    output.result({"key": key, "points": points, "results": columns, "warnings": found.warnings})


def _show_prediction(request: Request, found: Prediction) -> None:
    output = request.output
    header = ("Link", "Running, N·m", "Peak, N·m", "Bound, N·m", "Overload factor")
    rows = tuple(
        (name, *map(shown, (x.running_nm, x.peak_nm, x.bound_nm, x.overload_factor)))
        for name, x in found.links.items()
    )
    manner = "undamped" if found.method == "theory" else "SIMULATED"
    output.table(TextTable(f"{request.title}, {manner}", header, rows))
    output.say()
    for name, peak_n in found.peaks_n.items():
        output.say(f"Peak force, {name}: {shown(peak_n)} N")
    if found.modes_hz:
        output.say(f"Natural frequencies: {', '.join(map(shown, found.modes_hz))} Hz")
    output.say(
        f"{'Run-up' if request.name == 'start' else 'Time to rest'}: {shown(found.duration_s)} s"
    )
    if found.brake_torque_nm is not None:
        output.say(f"Time allowed at {shown(found.speed_m_s)} m/s: {shown(found.allowed_s)} s")
        output.say(f"Coasting time: {shown(found.coasting_s)} s")
        output.say(
            f"Brake torque needed, with no delay: {shown(max(0, found.brake_torque_nm))} N·m"
        )
