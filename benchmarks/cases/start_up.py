"""How long `knitrig --help` takes."""

import subprocess
import sys
import time
from functools import partial

from benchmarks.measure import Row, medians_s


def run(folder):
    commands = ([sys.executable, "-m", "rig", "--help"], [sys.executable, "-c", "import typer"])
    actions = [partial(subprocess.run, x, check=True, capture_output=True) for x in commands]
    ours_s, bare_s = medians_s(*actions, repeats=9, clock=time.perf_counter)
    times = f"{ours_s:.2f} s", f"Python and Typer {bare_s:.2f} s"
    yield Row("`knitrig --help`", *times, f"{ours_s:.2f} s", "0.4 s", ours_s < 0.4)
