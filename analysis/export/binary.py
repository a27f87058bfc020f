"""MAT, HDF5 and TDMS: each channel with its own name, unit and time base."""

import re
from collections.abc import Sequence
from typing import Any, BinaryIO

import numpy as np

from analysis.errors import InputError
from analysis.export.columns import blocks_of, distinct, times_of
from analysis.records import Channel
from analysis.streams import spans

_MAT_SAMPLES = 2**31 // 16 - 1000  # values and times of one variable stay under 2 GiB
_MATLAB_WORDS = re.compile(
    "break|case|catch|classdef|continue|else|elseif|end|for|function|global|if|otherwise|parfor"
    "|persistent|return|spmd|switch|try|while"
)


def _facts(channel: Channel) -> dict[str, Any]:
    facts = {"name": channel.name, "group": channel.group, "unit": channel.unit}
    timing = {"dt_s": channel.dt_s, "start_s": channel.start_s} if channel.dt_s else {}
    return {key: text.replace("\0", " ") for key, text in facts.items() if text} | timing


def write_mat(stream: BinaryIO, channels: Sequence[Channel], notes: list[str]) -> None:
    """Version 5, with a structure for each channel."""
    from scipy.io import savemat

    grouped = len({channel.group for channel in channels}) > 1
    names, structures = [], []
    for number, channel in enumerate(channels, 1):
        if len(channel.values) > _MAT_SAMPLES:
            raise InputError(f"channel {channel.name!r} is too long for MAT; export it as HDF5")
        title = f"{channel.group or ''} {channel.name}" if grouped else channel.name
        name = "_".join(re.findall("[A-Za-z0-9]+", title))[:55]
        usable = name[:1].isalpha() and not _MATLAB_WORDS.fullmatch(name)
        names.append(name if usable else f"channel_{number}")
        times = {"time_s": times_of(channel)} if channel.has_time_base else {}
        structures.append(_facts(channel) | times | {"values": channel.values.astype(np.float64)})
    variables = dict(zip(distinct(names, "_"), structures, strict=True))
    savemat(stream, variables, oned_as="column")  # type: ignore[arg-type]  # it takes a stream


def write_hdf5(stream: BinaryIO, channels: Sequence[Channel], notes: list[str]) -> None:
    """A group for each channel, holding `values` and `time_s`."""
    try:
        import h5py
    except ImportError:
        raise InputError('HDF5 needs h5py; install it with: pip install ".[formats]"') from None

    def part(name: str) -> str:
        return re.sub(r"[/\0]|^\.*$", "_", name)

    grouped = any(channel.group for channel in channels)
    paths = (f"{part(c.group or 'data')}/" * grouped + part(c.name) for c in channels)
    with h5py.File(stream, "w", track_order=True) as file:
        for path, channel in zip(distinct(paths), channels, strict=True):
            group = file.create_group(path)
            group.attrs.update(_facts(channel))
            group["values"] = channel.values
            if channel.has_time_base:
                group["time_s"] = times_of(channel)


def write_tdms(stream: BinaryIO, channels: Sequence[Channel], notes: list[str]) -> None:
    """Waveform properties give even times. Uneven ones are a channel, in a group of their own."""
    from nptdms import ChannelObject, TdmsWriter

    groups: dict[tuple[str, int | None], list[Channel]] = {}
    for number, block in enumerate(blocks_of(channels)):
        first = block[0]
        if first.uneven_times_s is not None:
            block.insert(0, Channel("time", first.uneven_times_s, "s"))
        key = (first.group or "data", None if first.dt_s else number)
        groups.setdefault(key, []).extend(block)
    with TdmsWriter(stream) as writer:
        for group, members in zip(distinct(n for n, _ in groups), groups.values(), strict=True):
            for name, channel in zip(distinct(c.name for c in members), members, strict=True):
                facts: dict[str, Any] = {"unit_string": channel.unit} if channel.unit else {}
                if channel.dt_s:
                    facts["wf_increment"] = float(channel.dt_s)
                    facts["wf_start_offset"] = float(channel.start_s)
                    facts |= {"wf_samples": len(channel.values), "wf_xunit_string": "s"}
                values = np.ascontiguousarray(channel.values)
                for start, stop in list(spans(len(values))) or [(0, 0)]:  # so it can be streamed
                    writer.write_segment([ChannelObject(group, name, values[start:stop], facts)])
