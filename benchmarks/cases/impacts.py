"""Low-pass and impacts in long records. Peak memory is read as Linux reports it."""

import re
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from analysis.readers import stream_recording
from analysis.records import Floats
from analysis.signals import Conditioning, condition, find_impacts
from analysis.streams import LazyValues, Signal, Stream
from benchmarks.measure import Row, medians_s

RATE_HZ, CORNER_HZ = 250e3, 40e3
SAMPLES = 50_000_000
SPARSE, DENSE = 5000, 400  # samples from blow to blow
BLOCK = 50_000
MOST_MB = 400


def run(folder: Path) -> Iterator[Row]:
    for period in (SPARSE, DENSE):
        yield _beside_scipy(period)
    paths = {count: folder / f"{count}.tdms" for count in (SAMPLES, 10 * SAMPLES)}
    for count, path in paths.items():
        _write(path, count, SPARSE)
    for name, action in (("Impacts from TDMS", _from_file), ("`knitrig analyze`", _by_command)):
        (short_s, short_mb), (long_s, long_mb) = (
            _apart(action, path, count // SPARSE) for count, path in paths.items()
        )
        case, small = f"{name}, 50 M samples", short_mb < MOST_MB
        yield Row(case, f"{short_s:.1f} s", "", f"{short_mb:.0f} MB", f"< {MOST_MB} MB", small)
        yield Row(
            f"{name}, 500 M samples",
            f"{long_s:.1f} s, {long_mb:.0f} MB",
            "the same on 50 M",
            f"time x {long_s / short_s:.1f}, memory x {long_mb / short_mb:.2f}",
            f"time <= x 11, memory <= x 1.1 and < {MOST_MB} MB",
            long_s <= 11 * short_s and long_mb <= min(1.1 * short_mb, MOST_MB),
        )


def _blocks(count: int, period: int) -> Iterator[Floats]:
    """Half-sines of 0.2 ms and about 80 N in 0.5 N of noise."""
    rng = np.random.default_rng(0)
    pulse = np.sin(np.pi * np.arange(50) / 50)
    for _ in range(count // BLOCK):
        block = 0.5 * rng.standard_normal(BLOCK, dtype=np.float32)
        block.reshape(-1, period)[:, 100:150] += rng.normal(80, 6, (BLOCK // period, 1)) * pulse
        yield block


def _count(signal: Signal) -> int:
    return len(find_impacts(condition(signal, Conditioning(low_pass_hz=CORNER_HZ))[0]).events)


def _require(found: int, blows: int) -> None:
    if found != blows:
        raise RuntimeError(f"{found} blows were found of {blows}")


def _beside_scipy(period: int) -> Row:
    from scipy import signal

    values, blows = np.concatenate(list(_blocks(SAMPLES, period))), SAMPLES // period

    def ours(count: int = SAMPLES) -> None:
        samples = LazyValues(count, lambda start, stop: values[start:stop])
        _require(_count(Stream("force", samples, dt_s=1 / RATE_HZ)), count // period)

    def scipy() -> None:
        smooth = signal.sosfiltfilt(signal.butter(4, CORNER_HZ, fs=RATE_HZ, output="sos"), values)
        _require(len(signal.find_peaks(smooth, height=20, distance=100)[0]), blows)

    ours(BLOCK)  # compiles, or loads what was compiled
    ours_s, scipy_s = medians_s(ours, scipy)
    return Row(
        f"Low-pass and {blows} impacts, 50 M samples",
        f"{ours_s:.2f} s",
        f"`sosfiltfilt` and `find_peaks`, {scipy_s:.2f} s",
        f"time x {ours_s / scipy_s:.2f}",
        "<= x 1",
        ours_s <= scipy_s,
    )


def _write(path: Path, count: int, period: int) -> None:
    from nptdms import ChannelObject, TdmsWriter

    facts = {"wf_increment": 1 / RATE_HZ, "unit_string": "N"}
    with TdmsWriter(path) as writer:
        for block in _blocks(count, period):
            writer.write_segment([ChannelObject("stand", "force", block, facts)])


def _from_file(path: Path) -> int:
    with stream_recording(path) as recording:
        return _count(recording.channels[0])


def _by_command(path: Path) -> int:
    import json

    from typer.testing import CliRunner

    from rig.cli import app

    report = path.with_suffix(".html")
    words = ["analyze", str(path), "--low-pass", str(CORNER_HZ), "--report", str(report), "--json"]
    said = CliRunner().invoke(app, words, catch_exceptions=False).stdout
    return int(json.loads(said)["channels"][0]["impacts"]["count"])


def _apart(action: Callable[[Path], int], path: Path, blows: int) -> tuple[float, float]:
    """CPU seconds and peak resident megabytes of a new process, imports included."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_watched, action, path, blows).result()


def _watched(action: Callable[[Path], int], path: Path, blows: int) -> tuple[float, float]:
    _require(action(path), blows)
    # getrusage would count the parent's memory too.
    status = Path("/proc/self/status").read_text(encoding="utf-8")
    return time.process_time(), int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) * 1024 / 1e6
