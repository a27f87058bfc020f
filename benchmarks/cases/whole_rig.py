"""Ten minutes at full rate, with every sample stored and then checked. It needs 5 GB of disk."""

import time

import numpy as np
import psutil

from analysis.runs.blocks import SAMPLE_FILES, decode_blocks
from benchmarks.loaded_rig import loaded_rig
from benchmarks.measure import Row
from rig.control.run import record_run
from rig.safety.interrupts import StopRequest

MINUTES = 10


def run(folder):
    memory_mb, shares = [], []

    def at_speed(rig, _):
        began_s, used_s = time.perf_counter(), time.process_time()
        for _ in range(MINUTES):
            rig.wait(60)
            memory_mb.append(psutil.Process().memory_info().rss / 1e6)
        shares.append((time.process_time() - used_s) / (time.perf_counter() - began_s))

    with loaded_rig(folder, at_speed) as (job, devices):
        manifest = record_run(folder, job, devices, StopRequest())
    assert manifest.outcome == "completed", manifest.cause
    source, right = devices.daq, 0
    for path in sorted(folder.glob(SAMPLE_FILES)):
        found = decode_blocks(path.read_bytes(), [spec.name for spec in manifest.channels])
        given = source.samples(found.first_sample, found.first_sample + found.samples.shape[1])
        right += int((found.samples[:-1] == given[:-1].astype(np.float32)).all(axis=0).sum())
    case, lost = f"Whole rig, {MINUTES} minutes", source.taken - right
    backlog = (
        f"{source.taken / 1e6:.0f} M a channel; backlog up to {1e3 * source.most_backlog_s:.0f} ms"
    )
    yield Row(f"{case}: samples", backlog, "", f"{lost} lost", "none lost", not lost)
    yield Row(
        f"{case}: processor", "", "", f"{100 * shares[0]:.0f} % of a core", "25 %", shares[0] < 0.25
    )
    ends = f"{memory_mb[0]:.0f} MB after a minute, {memory_mb[-1]:.0f} MB at the end"
    flat = max(memory_mb) < min(400, 1.1 * memory_mb[0])
    yield Row(f"{case}: memory", ends, "", f"{max(memory_mb):.0f} MB", "flat, 400 MB", flat)
