"""`knitrig theory`: one sub-command for each model, made when it is asked for."""

import inspect
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from analysis.errors import InputError
from rig.cli.listing import Commands
from rig.cli.machines import SetOption, SpeedOption, parsed_value, parsed_values
from rig.cli.output import JsonFlag, Output, guarded

if TYPE_CHECKING:
    from analysis.theory.catalogue import Model

_MOST_POINTS = 10_000


def _models() -> dict[str, "Model"]:
    from analysis.theory import impact_force
    from analysis.theory.catalogue import models
    from rig.prediction import predict_brake, predict_start

    return {"start": predict_start, "brake": predict_brake, "impact": impact_force, **models()}


class _Models(Commands):
    def list_commands(self, ctx: Any) -> list[str]:
        return list(_models())

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        model = _models().get(cmd_name)
        return model and _command(cmd_name, model)


theory = typer.Typer(
    cls=_Models, help="Predict loads, and size parts, from closed forms.", no_args_is_help=True
)


def _command(name: str, model: "Model") -> Any:
    from analysis.theory.formula import described_inputs

    def run(
        machine: Annotated[
            str | None, typer.Argument(help="A machine file or a preset, if the model takes one.")
        ] = None,
        changes: SetOption = None,
        speed_m_s: SpeedOption = None,
        swept: Annotated[
            str | None,
            typer.Option("--sweep", metavar="KEY=FROM:TO:N", help="Vary one value; or KEY=A,B,C."),
        ] = None,
        wanted: Annotated[
            list[str] | None,
            typer.Option("--show", metavar="WORD", help="Only a sweep's results so named."),
        ] = None,
        table: Annotated[
            Path | None, typer.Option(metavar="FILE", help="Write the sweep as CSV.")
        ] = None,
        plot: Annotated[
            Path | None, typer.Option(metavar="FILE", help="Write a plot: .png, .svg or .pdf.")
        ] = None,
        as_json: JsonFlag = False,
    ) -> None:
        from analysis.machine import load_machine
        from rig.cli import theory_views as views

        values = parsed_values(changes) | ({} if speed_m_s is None else {"speed_m_s": speed_m_s})
        loaded = load_machine(machine) if machine else None
        request = views.Request(name, model, loaded, values, Output(as_json), plot)
        if swept:
            views.show_sweep(request, *_points(swept), wanted or [], table)
        elif table or wanted:
            raise InputError("--table and --show need --sweep KEY=FROM:TO:N")
        else:
            views.show_result(request)

    described = "".join(f"\n  {line}" for line in described_inputs(model))
    text = inspect.getdoc(model) or ""
    text += f"\n\n\b\nInputs, each given as --set KEY=VALUE:{described}" if described else ""
    app = typer.Typer(add_completion=False, rich_markup_mode=None)
    app.command(name, help=text)(guarded(run))
    return typer.main.get_command(app)


def _points(text: str) -> tuple[str, list[float]]:
    key, _, span = text.partition("=")
    numbers = [parsed_value(part) for part in span.split(":" if ":" in span else ",")]
    if key and all(type(number) in (int, float) for number in numbers):
        if ":" not in span:
            return key.strip(), numbers
        first, last, count = [*numbers, 21][:3]
        if len(numbers) <= 3 and isinstance(count, int) and 2 <= count <= _MOST_POINTS:
            points = [
                float(f"{first + (last - first) * i / (count - 1):.12g}") for i in range(count)
            ]
            return key.strip(), [int(x) if x.is_integer() else x for x in points]
    raise InputError(
        f"--sweep {text}: write KEY=FROM:TO:N with N from 2 to {_MOST_POINTS}, or KEY=A,B,C, "
        "with decimal points"
    )
