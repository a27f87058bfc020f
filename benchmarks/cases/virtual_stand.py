"""The whole simulated stand on the virtual clock: drivers, emulators, limits and recorder."""

import statistics
import time

from benchmarks.measure import Row
from rig import load_plan
from rig.control.run import record_run
from rig.control.virtual import virtual_bench
from rig.demo import examples_folder
from rig.files.stand import StandFile
from rig.jobs import plan_job
from rig.safety.interrupts import StopRequest

REPEATS = 5


def run(folder):
    for name in ("start", "brake", "coast-down", "endurance"):
        plan = load_plan(examples_folder() / f"{name}.toml")
        job, ratios = plan_job(plan, plan.cases[0], StandFile(), 0)[0], []
        for repeat in range(REPEATS):
            (own := folder / f"{name}-{repeat}").mkdir()
            began_s = time.perf_counter()
            bench = virtual_bench(job.stand, job.manifest.machine, [repeat])
            with bench.connect() as devices:
                assert record_run(own, job, devices, StopRequest()).outcome == "completed"
            ratios.append(bench.virtual.world.now_s / (time.perf_counter() - began_s))
        ratio, real_s = statistics.median(ratios), bench.virtual.world.now_s
        times = f"{real_s / ratio:.2f} s", f"real time {real_s:.1f} s"
        yield Row(f"Simulated stand, {name}", *times, f"{ratio:.0f} times", "20 times", ratio >= 20)
