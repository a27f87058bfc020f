"""From the first sample above a limit until the last byte of the stop frame is on the wire."""

import shutil
import time

import numpy as np

from benchmarks.loaded_rig import RATE_HZ, loaded_rig
from benchmarks.measure import Row
from rig.control.connect import open_bus
from rig.control.run import record_run
from rig.safety.interrupts import StopRequest

TRIPS = 200
CHARACTER_S = 11 / 19_200


class Stopwatch:
    """A run's watcher and its port: notes when each frame of the stop has left."""

    def __init__(self):
        self.stopping, self.frames = False, []

    def open(self, bus):
        port = open_bus(bus)
        write = port.write

        def timed(data):
            written = write(data)
            wire_s = len(data) * CHARACTER_S
            self.frames += [(time.perf_counter() + wire_s, wire_s)] * self.stopping
            return written

        port.write = timed
        return port

    def begin(self, folder, manifest):
        self.stopping, self.frames = False, []

    def show(self, block):
        pass

    def note(self, event, facts):
        self.stopping |= event == "fault"


def run(folder):
    rng, watch, delays_ms = np.random.default_rng(0), Stopwatch(), []

    def at_speed(rig, source):
        source.overload_at = source.taken + int(RATE_HZ * rng.uniform(0.2, 0.5))
        rig.wait(5)

    with loaded_rig(folder, at_speed, watch.open) as (job, devices):
        for _ in range(TRIPS):
            (own := folder / "run").mkdir()
            manifest = record_run(own, job, devices, StopRequest(), watch)
            assert manifest.cause.startswith("overload"), manifest.cause
            crossed_s = devices.daq.time_of_s(devices.daq.overload_at)
            delays_ms.append([1e3 * (sent_s - crossed_s) for sent_s, _ in watch.frames[:2]])
            shutil.rmtree(own)
    least_ms = 1e3 * (job.rules.limits.block_s + watch.frames[0][1])
    (median, _), (p99, drive_p99) = np.percentile(delays_ms, [50, 99], axis=0)
    own = f"median {median:.0f} ms; the drive's frame next, p99 {drive_p99:.0f} ms"
    baseline = f"block and wire {least_ms:.0f} ms"
    yield Row(
        f"Trip to stop frame, {TRIPS} trips", own, baseline, f"p99 {p99:.0f} ms", "60 ms", p99 <= 60
    )
