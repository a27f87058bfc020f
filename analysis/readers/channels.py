"""Finds the time columns of a table and puts the other columns on their time bases."""

import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from analysis.errors import InputError
from analysis.readers.cells import Kind
from analysis.readers.grid import Grid
from analysis.readers.options import ReadOptions
from analysis.readers.timebase import TimeBase, is_time_name, rises, time_base, time_qualifier
from analysis.readers.units import seconds_per
from analysis.records import Channel, Floats

_AXIS_NAME = re.compile(r"|x|x[-_ ]?(?:axis|values?)", re.IGNORECASE)
_INDEX_NAME = re.compile(
    r"|x|n|i|#|№|no\.?|nr\.?|index|idx|samples?|sequence|point|row|scan|номер|відлік", re.IGNORECASE
)


def grid_channels(grid: Grid, options: ReadOptions, notes: list[str]) -> list[Channel]:
    times = [place for place in grid.columns if _is_time(grid, place)]
    if times and not time_qualifier(grid.titles[times[0]].name):
        # Beside a plain "Time", a "Time of contact" is something measured.
        times = [p for p in times if _is_stamp(grid, p) or not _is_measured(grid, p, times)]
    first = min(grid.columns)
    counter = first if first not in times and _is_counter(grid, first) else None
    if not times and counter is None and _may_be_time(grid, first, options):
        times = [first]
        if options.rate_hz is None and grid.settings.text("time_unit") is None:
            notes.append(f"{grid.name(first)!r} only rises, so it was taken as the time")
    signals = [place for place in grid.columns if place not in times and place != counter]
    if not signals:
        raise InputError("the table has times but no column of values")
    if not times:
        base = _stated_base(grid, counter, options)
        if counter is not None and base.dt_s is None and options.rate_hz is None:
            notes.append(
                f"{grid.name(counter)!r} counts the rows and is left out; if it is the time, "
                "give --time-unit"
            )
        return [_channel(grid, p, signals, base, _values(grid, p), (0, 1)) for p in signals]
    blocks: dict[int, list[int]] = {}
    for place in signals:
        blocks.setdefault(_time_of(grid, place, times), []).append(place)
    channels = []
    for index, (time, members) in enumerate(blocks.items()):
        block = (index, len(blocks))
        factor = _seconds_per_unit(grid, time, block, options, notes)
        stamps = _values(grid, time)
        if any(grid.columns[place].length > len(stamps) for place in members):
            notes.append(f"values below the last time stamp of {grid.name(time)!r} are left out")
        for group, rows in _sweeps(stamps, options, notes):
            base = time_base(stamps[rows], factor, [] if options.rate_hz else notes)
            for place in members:
                values = _values(grid, place)[: len(stamps)]
                if rows.step:  # reversed, so the empty cells come first and have to stay
                    values = grid.columns[place].values[: len(stamps)]
                own = base if len(values) > 1 else TimeBase(start_s=base.start_s)
                channels.append(_channel(grid, place, signals, own, values[rows], block, group))
    return channels


def _values(grid: Grid, place: int) -> Floats:
    column = grid.columns[place]
    return column.values[: column.length]


def _channel(
    grid: Grid,
    place: int,
    signals: list[int],
    base: TimeBase,
    values: Floats,
    block: tuple[int, int],
    group: str | None = None,
) -> Channel:
    title, own = grid.titles[place], (signals.index(place), len(signals))
    unit = title.unit or grid.settings.text("unit", *block) or grid.settings.text("unit", *own)
    stated = grid.settings.text("name") if len(signals) == 1 else None
    return base.channel(title.name or stated or grid.name(place), values, unit, group)


def _title_seconds(grid: Grid, place: int) -> float | None:
    """The unit of a time column, also from names such as "time_ms" and "Zeit ms"."""
    title = grid.titles[place]
    if title.unit:
        return seconds_per(title.unit)
    ending = re.split(r"[\s_.-]+|(?<=[a-z])(?=[A-Z])", title.name)[-1]
    return seconds_per({"millis": "ms", "micros": "us"}.get(ending.lower(), ending))


def _is_time(grid: Grid, place: int) -> bool:
    column, title = grid.columns[place], grid.titles[place]
    if _is_stamp(grid, place):
        return True
    in_seconds = _title_seconds(grid, place) is not None
    if not is_time_name(title.name):
        leads = place == min(grid.columns) and len(grid.columns) > 1
        is_unit = title.unit is not None or title.name in ("s", "ms", "us", "µs", "с", "мс")
        return leads and in_seconds and is_unit and rises(column.values)
    if re.fullmatch(r"T(?:[\d_ ].*)?|t_?\d+", title.name) and not in_seconds:
        return False  # a temperature or a torque
    if title.unit and not in_seconds and not title.name[1:2].isalpha():
        return False
    leads = place == min(grid.columns) < max(grid.columns) and not time_qualifier(title.name)
    if leads or len(column.values) < 2 or rises(column.values):
        return True
    # Times may restart or run backwards, but they do not wander as a measured duration does.
    steps = np.diff(column.values[np.isfinite(column.values)])
    falls = np.count_nonzero(steps < 0)
    return bool(steps.any() and (falls <= len(steps) / 5 or not (steps > 0).any()))


def _is_stamp(grid: Grid, place: int) -> bool:
    return grid.columns[place].kind is Kind.STAMP


def _is_measured(grid: Grid, place: int, times: list[int]) -> bool:
    after_clock = place - 1 == times[0] and _is_stamp(grid, times[0])
    return bool(time_qualifier(grid.titles[place].name)) and not after_clock


def _is_counter(grid: Grid, place: int) -> bool:
    title, values = grid.titles[place], grid.columns[place].values
    if len(grid.columns) < 2 or title.unit or not _INDEX_NAME.fullmatch(title.name):
        return False
    if not title.name and grid.settings.text("time_unit"):
        return False
    return len(values) > 1 and values[0] % 1 == 0 and bool((np.diff(values) == 1).all())


def _may_be_time(grid: Grid, place: int, options: ReadOptions) -> bool:
    title, values = grid.titles[place], grid.columns[place].values
    unnamed = _AXIS_NAME.fullmatch(title.name) and not title.unit
    if len(grid.columns) < 2 or not (unnamed or options.time_unit) or not rises(values):
        return False
    return options.rate_hz is None or time_base(values, 1.0, []).dt_s is not None


def _stated_base(grid: Grid, counter: int | None, options: ReadOptions) -> TimeBase:
    dt_s = grid.settings.interval_s()
    if dt_s is None and counter is not None:
        dt_s = seconds_per(options.time_unit)
    if dt_s is None:
        return TimeBase()
    skipped = 0.0 if counter is None else float(grid.columns[counter].values[0])
    return TimeBase(dt_s, grid.settings.start_s() + (skipped * dt_s if skipped > 1 else 0.0))


def _time_of(grid: Grid, place: int, times: list[int]) -> int:
    """A time column serves those on its right, unless the table ends with one."""
    numeric = [time for time in times if grid.columns[time].kind is Kind.NUMBER]
    times = numeric or times
    if times[-1] == max(grid.columns) and times[0] != min(grid.columns):
        return min(time for time in times if time > place)
    return max((time for time in times if time < place), default=times[0])


def _seconds_per_unit(
    grid: Grid, place: int, block: tuple[int, int], options: ReadOptions, notes: list[str]
) -> float:
    if _is_stamp(grid, place):
        return 1.0
    own = _title_seconds(grid, place) or seconds_per(grid.settings.text("time_unit", *block))
    given = seconds_per(options.time_unit)
    if given and own and given != own:
        notes.append(f"--time-unit {options.time_unit} replaces the unit of time in the file")
    if factor := given or own:
        return factor
    name, unit = grid.name(place), grid.titles[place].unit
    if options.rate_hz is None:
        if unit:
            raise InputError(
                f"{name!r} is in {unit!r}, no unit of time; give --time-unit or --rate"
            )
        notes.append(f"{name!r} has no unit and was read as seconds; if wrong, give --time-unit")
    return 1.0


def _sweeps(
    stamps: Floats, options: ReadOptions, notes: list[str]
) -> Iterator[tuple[str | None, slice]]:
    """The rows of each stretch in which time goes forward, with a group name if there are more."""
    if options.rate_hz or rises(stamps) or not (stamps[1:] < np.fmax.accumulate(stamps)[:-1]).any():
        yield None, slice(None)
        return
    known = np.flatnonzero(np.isfinite(stamps))
    steps = np.diff(stamps[known])
    starts = known[1:][steps < 0]
    if not (steps > 0).any():
        notes.append("the newest row comes first, so the rows were reversed")
        yield None, slice(None, None, -1)
    elif len(starts) < 1000 and (stamps[starts] <= stamps[known[0]] + np.median(steps)).all():
        notes.append(f"the time starts again, so the file was read as {len(starts) + 1} segments")
        for number, (start, end) in enumerate(pairwise([0, *starts, len(stamps)]), 1):
            yield f"segment {number}", slice(start, end)
    else:
        raise InputError(
            f"the time goes backwards in data row {starts[0] + 1}; correct it, or give --rate to "
            "take the rows as evenly spaced"
        )
