"""Groups of options that several data commands share, each gathered into one record."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from analysis.errors import InputError

if TYPE_CHECKING:
    from analysis import Measuring, ReadOptions, Setup

R = TypeVar("R")


def with_options(**groups: Callable[..., Any]) -> Callable[[Callable[..., R]], Callable[..., R]]:
    """Typer sees each group's parameters in place of the command's one of that name, and the
    command gets what the group makes of them. Two groups may share a parameter."""

    def decorate(command: Callable[..., R]) -> Callable[..., R]:
        own = inspect.signature(command).parameters
        taken = {name: inspect.signature(group).parameters for name, group in groups.items()}
        shown = {
            each.name: each.replace(kind=each.KEYWORD_ONLY)
            for name, parameter in own.items()
            for each in (taken[name].values() if name in taken else [parameter])
        }

        @functools.wraps(command)
        def run(**given: Any) -> R:
            made = {name: groups[name](**{k: given[k] for k in taken[name]}) for name in groups}
            return command(**{name: given[name] for name in own if name not in groups}, **made)

        vars(run)["__signature__"] = inspect.Signature(list(shown.values()))
        run.__annotations__ = {name: each.annotation for name, each in shown.items()}
        return run

    return decorate


def option(metavar: str, text: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar=metavar, help=text, show_default=False)


Text = str | None
Number = float | None
Texts = list[str] | None
Channels = Annotated[Texts, option("NAME", "Only this channel; repeatable.", "--channel")]
Damping = Annotated[Texts, option("[NAME=]RATIO", "Damping ratio of the sensor's resonance.")]
Correction = Annotated[Number, option("HZ", "Undo a sensor's resonance; needs --damping.")]


def table_options(
    unit: Annotated[Text, option("UNIT", "Unit of the values.", "--unit")] = None,
    scale: Annotated[Number, option("FACTOR", "Multiplies the values.")] = None,
    encoding: Annotated[Text, option("NAME", "Such as cp1251 or utf-16.")] = None,
    decimal: Annotated[Text, option("SIGN", "The file's decimal sign: . or ,")] = None,
    delimiter: Annotated[Text, option("SIGN", "What separates the file's columns.")] = None,
    sheet: Annotated[Text, option("NAME", "One sheet of a workbook.")] = None,
) -> "ReadOptions":
    from analysis.readers import ReadOptions

    return ReadOptions(
        unit=unit, scale=scale, encoding=encoding, decimal=decimal, delimiter=delimiter, sheet=sheet
    )


@with_options(table=table_options)
def recording_options(
    table: "ReadOptions",
    rate_hz: Annotated[Number, option("HZ", "Samples per second.", "--rate")] = None,
    time_unit: Annotated[Text, option("UNIT", "Unit of the time column.")] = None,
) -> "ReadOptions":
    from dataclasses import replace

    return replace(table, rate_hz=rate_hz, time_unit=time_unit)


def measuring_options(
    from_s: Annotated[Number, option("S", "Start of the time window.", "--from")] = None,
    to_s: Annotated[Number, option("S", "End of the time window.", "--to")] = None,
    remove: Annotated[Text, option("baseline|drift", "Subtract the level at rest.")] = None,
    low_pass: Annotated[Number, option("HZ", "Zero-phase low-pass filter.")] = None,
    high_pass: Annotated[Number, option("HZ", "Zero-phase high-pass filter.")] = None,
    order: Annotated[int | None, option("N", "Order of these filters; default 4.")] = None,
    notch: Annotated[Number, option("HZ", "Notch out mains hum: 50 or 60.")] = None,
    harmonics: Annotated[int | None, option("N", "Notches, counting the first; default 1.")] = None,
    correct_resonance: Correction = None,
    damping: Damping = None,
    correct_band: Annotated[Number, option("HZ", "Upper end of that correction.")] = None,
    threshold: Annotated[Number, option("LEVEL", "Least impact, from the baseline.")] = None,
    time_marker: Annotated[Text, option("NAME", "Take time from this marker channel.")] = None,
    marker_hz: Annotated[Number, option("HZ", "Its marks per second; default 50.")] = None,
    index: Annotated[Text, option("NAME", "Once-a-turn channel, to sort by needle.")] = None,
    needles: Annotated[int | None, option("N", "Needles in a turn; default: counted.")] = None,
    rainflow: Annotated[bool, typer.Option("--rainflow", help="Count load cycles.")] = False,
    damage_versus: Annotated[Path | None, option("PATH", "Fatigue relative to this.")] = None,
    exponent: Annotated[Number, option("K", "The Woehler exponent for it.")] = None,
    per_second: Annotated[
        bool, typer.Option("--per-second", help="Compare damage per second of record.")
    ] = False,
) -> "Measuring":
    from analysis.offline import Measuring
    from analysis.signals import Conditioning, SensorResonance

    for flag, given, needed, partner in (
        ("--order", order, "--low-pass or --high-pass", low_pass or high_pass),
        ("--harmonics", harmonics, "--notch", notch),
        ("--correct-band", correct_band, "--correct-resonance", correct_resonance),
    ):
        if given is not None and partner is None:
            raise InputError(f"{flag} needs {needed}")
    sensor = None
    if correct_resonance is not None:
        ratios = _by_channel("--damping", damping) or {}
        if list(ratios) != [""]:
            raise InputError("--correct-resonance needs one --damping RATIO, such as 0.02")
        sensor = SensorResonance(correct_resonance, ratios[""], correct_band)
    conditioning = Conditioning(
        start_s=from_s,
        end_s=to_s,
        remove=remove,  # type: ignore[arg-type]  # it checks the word itself
        low_pass_hz=low_pass,
        high_pass_hz=high_pass,
        order=4 if order is None else order,
        mains_hz=notch,
        mains_harmonics=1 if harmonics is None else harmonics,
        sensor=sensor,
    )
    return Measuring(
        conditioning=conditioning,
        threshold=threshold,
        time_marker=time_marker,
        marker_hz=marker_hz,
        index=index,
        needles=needles,
        rainflow=rainflow,
        damage_versus=damage_versus,
        woehler_exponent=exponent,
        damage_per_second=per_second,
    )


def setup_options(
    event: Annotated[Text, option("start|stop|impacts", "What to compare with --machine.")] = None,
    role: Annotated[
        Texts, option("NAME=ROLE", "A link, speed, force_x, force_y, a line or none.")
    ] = None,
    speed: Annotated[Number, option("M/S", "The cylinder's surface speed.")] = None,
    accuracy: Annotated[Texts, option("[NAME=]PERCENT", "95 % accuracy of the chain.")] = None,
    resonance: Annotated[Texts, option("[NAME=]HZ", "The sensor's resonance.")] = None,
    bandwidth: Annotated[Texts, option("[NAME=]HZ", "The amplifier's bandwidth.")] = None,
    delay: Annotated[Texts, option("[NAME=]S", "The chain's delay.")] = None,
    gain: Annotated[Texts, option("[NAME=]FACTOR", "N, N*m or rad/s per recorded unit.")] = None,
    damping: Damping = None,
    correct_resonance: Correction = None,
) -> "Setup":
    from analysis.offline import Setup

    if damping and not resonance and correct_resonance is None:
        raise InputError("--damping needs --resonance or --correct-resonance")
    roles = {
        name.strip(): what.strip() for name, _, what in (r.rpartition("=") for r in role or ())
    }
    if "" in roles:
        raise InputError(f"--role takes NAME=ROLE, such as CH1=belt, not {roles['']!r}")
    return Setup(
        event=event,
        roles=roles,
        speed_m_s=speed,
        accuracy_percent=_by_channel("--accuracy", accuracy),
        resonance_hz=_by_channel("--resonance", resonance),
        damping_ratio=_by_channel("--damping", damping) if resonance else None,
        bandwidth_hz=_by_channel("--bandwidth", bandwidth),
        delay_s=_by_channel("--delay", delay),
        gain=_by_channel("--gain", gain),
    )


def _by_channel(flag: str, texts: Texts) -> dict[str, float] | None:
    values = {}
    for text in texts or ():
        name, _, number = text.rpartition("=")
        try:
            values[name.strip()] = float(number)
        except ValueError:
            raise InputError(
                f"{flag} takes NUMBER or NAME=NUMBER, with a decimal point, not {text!r}"
            ) from None
    return values or None
