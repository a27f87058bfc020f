"""Run with `pytest test_ko2.py`, and on your stand with `pytest test_ko2.py --stand=stand.toml`."""


def test_the_start_meets_its_limits(stand):
    study = stand.run("start.toml")
    assert study.outcome == "completed", study.report
    assert study.reading("peak_torque_nm", of="belt", case="direct start").value < 80


def test_an_open_guard_stops_the_machine(stand):
    stand.inject("guard-open", after_s=0.2)  # skips the test on a real stand
    study = stand.run("start", machine="ko2")
    assert study.outcome == "fault"
    assert "guard" in study.cause


def test_a_stiffer_belt_is_noticed(stand):
    stand.alter({"link.belt.stiffness_nm_rad": 2522})
    study = stand.run("start", machine="ko2")
    assert "disagrees" in [comparison.verdict for comparison in study.findings.comparisons]
