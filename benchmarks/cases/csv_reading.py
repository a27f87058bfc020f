"""A 200 MB table, read with no options and by pandas told its dialect."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.readers import read_recording
from benchmarks.measure import Row, medians_s

BYTES = 200_000_000
BLOCK = 250_000  # rows, which are one second
MOST_RATIO = 1.3
DIALECTS = {
    "commas": ("time (s),force (N),torque (N m),speed (rad/s)", ",", ".", "\n", "utf-8"),
    "semicolons, cp1251": ("Час, с;Сила, Н;Момент, Н·м;Хід, мм", ";", ",", "\r\n", "cp1251"),
}


def run(folder: Path) -> Iterator[Row]:
    for name in DIALECTS:
        yield from _beside_pandas(folder / "table.csv", name)


def _write(path: Path, name: str) -> None:
    titles, delimiter, decimal, line_end, encoding = DIALECTS[name]
    readings = np.random.default_rng(0).normal([0, 20, 99], [30, 5, 1], (BLOCK, 3)).tolist()
    second = "".join(
        f"@.{4 * row:06d} {a:.5f} {b:.5f} {c:.4f}{line_end}"
        for row, (a, b, c) in enumerate(readings)
    ).translate({ord(" "): delimiter, ord("."): decimal})
    with path.open("w", encoding=encoding, newline="") as file:
        file.write(titles + line_end)
        for whole_s in range(-(-BYTES // len(second))):
            file.write(second.replace("@", str(whole_s)))


def _beside_pandas(path: Path, name: str) -> Iterator[Row]:
    _write(path, name)
    _, delimiter, decimal, _, encoding = DIALECTS[name]

    def pandas() -> pd.DataFrame:
        return pd.read_csv(path, sep=delimiter, decimal=decimal, encoding=encoding)

    values = [channel.values for channel in read_recording(path).channels]
    np.testing.assert_array_equal(np.transpose(values), pandas().to_numpy()[:, 1:])
    # The reader uses several cores, so both clocks are given.
    for kind, clock in (("wall", time.perf_counter), ("CPU", time.process_time)):
        ours_s, pandas_s = medians_s(lambda: read_recording(path), pandas, repeats=9, clock=clock)
        yield Row(
            f"CSV of {path.stat().st_size / 1e6:.0f} MB, {name}, {kind} time",
            f"{ours_s:.2f} s",
            f"`pandas.read_csv`, {pandas_s:.2f} s",
            f"time x {ours_s / pandas_s:.2f}",
            f"<= x {MOST_RATIO}",
            ours_s <= MOST_RATIO * pandas_s,
        )
