"""How often a machine that is within its file's tolerances is told that it disagrees."""

from collections import Counter
from pathlib import Path

import numpy as np

from analysis import load_machine, load_run
from analysis.budget import NORMAL_95
from analysis.compare import evaluate_runs
from analysis.compare.tolerances import DRIVE_TABLES, NEEDLE_TABLES, uncertain_inputs
from analysis.userfiles import flattened
from benchmarks.measure import Row
from rig.control.run import record_run
from rig.control.virtual import virtual_bench
from rig.files.plan import build_plan
from rig.files.stand import StandFile
from rig.jobs import plan_job
from rig.safety.interrupts import StopRequest
from simulator import replay

STANDS = 200
PLANS = [
    {"experiment": "start"},
    {"experiment": "start", "settings": {"clutch_delay_s": 0.2}},
    {"experiment": "brake"},
    {"experiment": "coast-down"},
    {"experiment": "impact", "settings": {"speeds_m_s": [0.71], "blows": 30}},
]


def drawn_stand(rng):
    """Each value, and each channel's gain, is normal with its stated 95 % half-width."""
    machine = load_machine("ko2")
    values = dict(flattened(machine.model_dump()))
    inputs = uncertain_inputs((machine,), (*DRIVE_TABLES, *NEEDLE_TABLES))
    true = {key: values[key] * (1 + rng.normal(0, share / NORMAL_95)) for key, (share,) in inputs}
    channels = StandFile().resolve(machine).channel
    gains = {c.name: rng.normal(0, c.accuracy_percent / NORMAL_95) for c in channels if c.unit}
    return StandFile(None, {"simulation": {"set": true, "gain_error_percent": gains}})


def run(folder):
    verdicts = Counter()
    for seed in range(STANDS):
        plan = build_plan(PLANS[seed % len(PLANS)], Path("plan.toml"))
        job = plan_job(plan, plan.cases[0], drawn_stand(np.random.default_rng(seed)), seed)[0]
        (own := folder / str(seed)).mkdir()
        with virtual_bench(job.stand, job.manifest.machine, [seed]).connect() as devices:
            assert record_run(own, job, devices, StopRequest()).outcome == "completed"
        findings = evaluate_runs([load_run(own)], replay=replay)
        verdicts.update(comparison.verdict for comparison in findings.comparisons)
    percent = 100 * verdicts["disagrees"] / verdicts.total()
    counts = ", ".join(f"{count} {verdict}" for verdict, count in verdicts.most_common())
    yield Row(
        f"False verdicts, {STANDS} stands",
        counts,
        "",
        f"{percent:.1f} %",
        "about 5 %",
        percent <= 6,
    )
