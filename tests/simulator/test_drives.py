"""The example drives: energy, the time step, and runs on the simulated stand."""

import numpy as np
import pytest

from analysis import load_machine, load_run
from analysis.machine import train_of
from analysis.machine.outputs import outputs_of
from rig import load_plan, run_plan
from rig.files.stand import StandFile
from rig.jobs import plan_job
from simulator import simulate_brake, simulate_start
from simulator.mechanics.drivetrain import Drivetrain
from tests.conftest import ROOT
from tests.simulator.bench import run

DRIVES = ROOT / "examples" / "drives"
NAMES = sorted(path.name.removesuffix(".plan.toml") for path in DRIVES.glob("*.plan.toml"))


@pytest.mark.parametrize("name", NAMES)
def test_the_energy_balance_closes_under_random_switching(name):
    machine, rng = load_machine(DRIVES / f"{name}.toml"), np.random.default_rng(5)
    drive = Drivetrain(train_of(machine))
    drive.set_field(drive.train.field_speed_rad_s(machine.speed_rad_s))
    for output, part in outputs_of(machine).items():
        drive.command(output, part.engaged or output == "motor")
        drive.command(output, part.safe_level, after_s=rng.uniform(0.2, 0.4))
        if not (part.safe_level or part.engaged or output == "motor"):
            drive.command(output, 1.0, after_s=rng.uniform(0, 0.2))
    first_j, energies = drive.energy.stored_j, []
    for _ in range(6):
        run(drive, 0.1)
        energies.append(drive.energy)
    scale_j = max(energy.supplied_j for energy in energies)
    for energy in energies:
        rest_j = energy.supplied_j - energy.lost_j - (energy.stored_j - first_j)
        assert abs(rest_j) < 1e-3 * scale_j
    assert np.diff([energy.lost_j for energy in energies]).min() > -1e-5 * scale_j


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("simulate", [simulate_start, simulate_brake])
def test_halving_the_step_changes_no_peak(name, simulate):
    machine = load_machine(DRIVES / f"{name}.toml")
    whole, half = simulate(machine), simulate(machine, step_share=0.5)
    assert whole.peaks_nm == pytest.approx(half.peaks_nm, rel=1e-3)
    assert whole.peaks_n == pytest.approx(half.peaks_n, rel=1e-3)


@pytest.mark.parametrize("name", NAMES)
def test_every_example_passes_preflight_which_simulates_its_sequences(name):
    plan = load_plan(DRIVES / f"{name}.plan.toml")
    job, warnings = plan_job(plan, plan.cases[0], StandFile(), 0)
    assert not [warning for warning in warnings if "cannot watch" in warning]
    assert {c.output for c in job.channels} >= set(outputs_of(plan.cases[0].machine))


def levels(run, *names):
    return [run.channel(name).values > 0.5 for name in names]


def test_a_changeover_never_has_both_contactors_on(tmp_path):
    study = run_plan(DRIVES / "reverse-current.plan.toml", out=tmp_path)
    motor, plug = levels(load_run(study.runs[0]), "motor_on", "plug_on")
    assert study.outcome == "completed"
    assert plug.any()
    assert not (motor & plug).any()
    assert {(c.verdict, c.method) for c in study.findings.comparisons} == {("agrees", "simulated")}
    assert any("tests the rig and not the model" in text for text in study.findings.warnings)


def test_a_staged_clutch_goes_through_the_analog_driver_and_meets_theory(tmp_path):
    study = run_plan(DRIVES / "staged-clutch.plan.toml", out=tmp_path)
    percent = load_run(study.runs[0]).channel("clutch_level").values
    assert set(np.round(percent, -1)) == {0, 50, 100}
    assert {(c.verdict, c.method) for c in study.findings.comparisons} == {("agrees", "theory")}


def test_a_simulated_prediction_can_disagree(tmp_path, write):
    stand = write("stand.toml", "[simulation.set]\nlimiter.capacity_nm = 38")
    study = run_plan(DRIVES / "slip-clutch.plan.toml", stand, tmp_path)
    verdicts = {c.reading.title: c.verdict for c in study.findings.comparisons}
    assert verdicts["peak torque, belt"] == verdicts["run-up time"] == "disagrees"


@pytest.mark.parametrize(
    ("machine", "steps", "cause"),
    [
        ("flywheel", '{on = "flywhel"}', "did you mean 'flywheel'"),
        ("held-brake", '{on = "motor"}', "against the brake"),
        ("two-speed-motor", '{on = ["slow", "motor"]}', "must never be"),
        ("two-speed-motor", '{on = "slow", level = 0.5}', "takes no level"),
        ("staged-clutch", '{on = "motor"}', "in simulation, after 20 s the speed is 0.0"),
    ],
)
def test_a_sequence_that_cannot_work_is_refused_before_anything_moves(
    knitrig, write, tmp_path, machine, steps, cause
):
    text = f"experiment = 'start'\nmachine = '{DRIVES / machine}.toml'\n"
    result = knitrig("run", write("plan.toml", f"{text}settings.start_sequence = [{steps}]"))
    assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr
    assert not (tmp_path / "knitrig-runs").exists()


def test_theory_says_what_it_does_not_cover(knitrig):
    covered = knitrig("theory", "start", DRIVES / "soft-spring.toml", "--json").data
    omitted = knitrig("theory", "start", DRIVES / "two-flows.toml", "--json").data
    beyond = knitrig("theory", "start", DRIVES / "latched-belt.toml", "--json").data
    assert (covered["method"], covered["warnings"]) == ("theory", [])
    assert "leaves out backlash in second_pinion" in omitted["warnings"][0]
    assert (beyond["method"], beyond["links"]["belt"]["bound_nm"]) == ("simulated", None)
    assert beyond["links"]["belt"]["peak_nm"] == pytest.approx(33.52, rel=1e-3)  # Euler's formula


def test_a_sweep_gives_a_table_and_a_plot_and_survives_a_refused_point(knitrig, tmp_path):
    sweep = ("--sweep", "friction_angle_deg=3,10,13", "--table", "t.csv", "--plot", "p.svg")
    data = knitrig("theory", "impact", "ko2-light-needle", *sweep, "--json").data
    single = knitrig("theory", "impact", "ko2-light-needle", "--json").data
    assert data["results"]["peak_force_n"][1:] == [single["peak_force_n"], None]
    assert "at friction_angle_deg = 13: the needle jams" in data["warnings"][0]
    assert len((tmp_path / "t.csv").read_text("utf-8-sig").splitlines()) == 4
    assert "peak force" in (tmp_path / "p.svg").read_text("utf-8")
    assert knitrig("theory", "impact", "ko2", *sweep).exit_code == 2  # the files exist
