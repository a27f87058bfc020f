"""The recorder, with its CRC and sync for each block, beside plain writes and bare npTDMS."""

import os
import time
from pathlib import Path

import numpy as np
from nptdms import ChannelObject, TdmsWriter

from analysis.machine import ChannelSpec
from benchmarks.measure import Row, medians_s
from rig.files.plan import build_plan
from rig.files.stand import StandFile
from rig.jobs import plan_job
from rig.recording.recorder import Recorder

BLOCKS = 400
BLOCK = np.random.default_rng(0).normal(size=(8, 12_500)).astype(np.float32)


def plain(folder):
    with (folder / "plain").open("wb", buffering=0) as file:
        for _ in range(BLOCKS):
            file.write(BLOCK.data)
            os.fsync(file.fileno())


def bare_tdms(folder):
    with (folder / "bare.tdms").open("wb") as file:
        writer = TdmsWriter(file)
        for _ in range(BLOCKS):
            writer.write_segment([ChannelObject("g", str(i), x) for i, x in enumerate(BLOCK)])
            file.flush()
            os.fsync(file.fileno())


def run(folder):
    plan = build_plan({"experiment": "start"}, Path("plan.toml"))
    specs = [ChannelSpec(name=f"f{i}", measures="force_x", full_scale=9) for i in range(8)]
    manifest = plan_job(plan, plan.cases[0], StandFile(), 0)[0].manifest
    manifest = manifest.model_copy(update={"channels": specs, "rate_hz": 250e3})

    def ours(folder):
        recorder = Recorder(folder, manifest, patience_s=60)
        for _ in range(BLOCKS):
            recorder.add(BLOCK)
        assert recorder.flush() is None
        recorder.close("completed", None, stop_verified=True)

    made = []

    def afresh(write):
        made.append(folder / str(len(made)))
        made[-1].mkdir()
        write(made[-1])

    actions = [lambda write=write: afresh(write) for write in (ours, plain, bare_tdms)]
    times_s = medians_s(*actions, repeats=5, clock=time.perf_counter)
    rates = [f"{BLOCKS * BLOCK.nbytes / 1e6 / time_s:.0f} MB/s" for time_s in times_s]
    share, of_tdms = times_s[1] / times_s[0], times_s[2] / times_s[0]
    figure = f"{100 * share:.0f} % ({100 * of_tdms:.0f} % of npTDMS)"
    baseline = f"plain append {rates[1]}; npTDMS {rates[2]}"
    yield Row("Recorder", rates[0], baseline, figure, "50 % of plain", share >= 0.5)
