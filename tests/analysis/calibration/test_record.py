import json
from datetime import date

import numpy as np
import pytest

from analysis import InputError
from analysis.calibration import (
    Calibration,
    calibrate,
    latest_calibration,
    load_calibration,
    save_calibration,
)
from tests.conftest import ROOT

STORED = ROOT / "tests/stored/v1/calibration.toml"
DAY = date(2025, 3, 14)
STEPS = np.linspace(0, 100, 11)
LOADS = np.concatenate([STEPS, STEPS[-2::-1]])
WAY = np.array([-1] * 11 + [1] * 10)


def made(readings=1.07 * LOADS + 2, loads=LOADS, channel="belt", **changes):
    settings = {"method": "weights", "date": DAY, "reference_percent": 0} | changes
    return calibrate(channel, "N·m", loads, readings, **settings)


def arch(load):
    return load * (100 - load) / 2500


def test_a_line_is_inverted_from_its_constant_or_a_fresh_zero():
    line = made()
    np.testing.assert_allclose(
        line.load_of([2, 55.5, np.nan, -105]), [0, 50, np.nan, -100], 0, 1e-9
    )
    assert line.load_of(np.float32([58.5]), zero_reading=5) == pytest.approx([50])
    assert [line.covers(load) for load in (-1, 0, 100, 101)] == [False, True, True, False]
    assert [line.expired(date(2026, 3, day)) for day in (14, 15)] == [False, True]
    with pytest.raises(InputError, match="zero reading is nan"):
        line.load_of([1], zero_reading=np.nan)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_curve_is_inverted_and_continued_along_its_tangents(sign):
    curve = made(sign * (3 + LOADS - 0.004 * LOADS**2), degree=2)
    # The slope is 1 at no load, and 0.2 at the top, where the reading is 63.
    loads = [-50, 0, 12.5, 99, 100, 300, np.nan]
    readings = sign * np.array([-47, 3, 14.875, 62.796, 63, 103, np.nan])
    np.testing.assert_allclose(curve.reading_of(loads), readings, atol=1e-9)
    np.testing.assert_allclose(curve.load_of(readings), loads, atol=1e-9)
    np.testing.assert_allclose(curve.load_of(readings + 7, sign * 3 + 7), loads, atol=1e-9)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"readings": LOADS - 0.006 * LOADS**2, "degree": 2}, "turns back"),
        ({"readings": (LOADS - 50) ** 3 - 30 * LOADS, "degree": 3}, "turns back"),
        ({"readings": np.random.default_rng(0).normal(size=21)}, "hardly follows the load"),
        ({"valid_days": -1}, "valid for -1 days"),
        ({"reference_percent": -1}, "reference_percent"),
    ],
)
def test_a_useless_calibration_is_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        made(**changes)


def test_a_shunt_has_only_its_reference_to_go_by():
    shunt = made([0.5, 43.3], [0, 40], method="shunt", reference_percent=0.98)
    assert shunt.residual_sd is shunt.covariance is shunt.hysteresis_percent is None
    assert shunt.standard_uncertainty(-20) == pytest.approx(0.1)


def simulated_errors(rng, trials, load, gauge, loads, ways, noise, reference_percent, degree):
    """Calibrate a gauge with imperfect weights, measure `load`, and give errors and claims."""
    errors, claims = [], []
    for _ in range(trials):
        true_loads = loads * rng.normal(1, reference_percent / 196)
        readings = gauge(true_loads, ways) + rng.normal(0, noise, len(loads))
        record = made(readings, loads, degree=degree, reference_percent=reference_percent)
        applied = load or rng.uniform(0, 100)
        found = record.load_of(gauge(applied, rng.choice([-1, 1])), gauge(0.0, -1))
        errors.append(found - applied)
        claims.append(record.standard_uncertainty(applied))
    return np.array(errors), np.array(claims)


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


@pytest.mark.parametrize(("degree", "load", "reference_percent"), [(1, 90, 0.15), (2, 60, 0)])
def test_monte_carlo_scatter_and_reference(degree, load, reference_percent):
    def gauge(x, way):
        return 4 + 2 * x + 0.004 * (degree - 1) * x**2

    loads, ways = np.repeat(LOADS, 3), np.repeat(WAY, 3)
    rng = np.random.default_rng(1)
    errors, claims = simulated_errors(
        rng, 300, load, gauge, loads, ways, 0.4, reference_percent, degree
    )
    # 300 trials know an SD to 4 %. Chance lack of fit can only add to the claim.
    assert 0.9 < rms(claims) / rms(errors) < 1.25


@pytest.mark.parametrize(("bow", "loop", "mean_square"), [(1, 0, 1), (0, 1, 1), (0.5, 0.5, 0.5)])
def test_monte_carlo_lack_of_fit_and_hysteresis(bow, loop, mean_square):
    def gauge(x, way):
        return 4 + 2 * x + (bow + loop * way) * arch(x)

    rng = np.random.default_rng(2)
    errors, claims = simulated_errors(rng, 100, None, gauge, LOADS, WAY, 0.01, 0, 1)
    # The mean square of a unit rectangle is 1/3, and that of a unit arch 8/15.
    expected = np.sqrt(1 / 3 / (8 / 15 * mean_square))
    assert rms(claims) / rms(errors) == pytest.approx(expected, rel=0.2)
    assert (np.abs(errors) <= 2 * claims).all()


def test_a_bow_that_the_curve_follows_and_a_loop_count_once():
    record = made(LOADS + (2 + 0.3 * WAY) * arch(LOADS), degree=2)
    expected = {"reference": 0, "scatter": 0, "hysteresis_and_lack_of_fit": 0.3 / np.sqrt(3)}
    assert record.uncertainty_terms(50) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("points", [(), ([0.5, 43.3], [0, 40])])
def test_round_trips_through_json_and_toml(points, tmp_path):
    record = made(*points, note='Гирі "M1"\n')
    assert Calibration.model_validate(json.loads(record.model_dump_json())) == record
    assert Calibration.model_validate(record.model_dump(mode="json"), strict=True) == record
    assert load_calibration(save_calibration(record, tmp_path / "new")) == record


def test_the_stored_file_still_opens():
    record = load_calibration(STORED)
    assert (record.channel, record.date, record.method) == ("belt", DAY, "weights")
    assert record.load_of([0.31, 85.9]) == pytest.approx([0, 80], abs=0.1)
    assert 0.04 < record.standard_uncertainty(80) < 0.2


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("format_version = 1", "format_version = 2\nnovelty = 1", "format 2 needs a newer knitrig"),
        ("format_version = 1", "", "no format_version"),
        ("valid_until = 2026", "valid_until = 2024", "before the date"),
        ("date = 2025-03-14", 'date = "14.03.2025"', "year-month-day"),
        ("\nloads = [", "\nloads = [1,", "one length"),
        ("covariance = [", "covariance = [[1.0],", "2 by 2"),
    ],
)
def test_a_bad_file_is_refused_and_never_passed_over(write, old, new, cause):
    path = write("any.toml", STORED.read_text(encoding="utf-8").replace(old, new))
    with pytest.raises(InputError, match=cause):
        latest_calibration(path.parent, "belt", DAY)
    assert save_calibration(made(), path.parent).exists()


def test_names_are_safe_and_nothing_is_replaced(tmp_path):
    channels = ["CON.x", "../a:b*", "a/b", "???", "сила"]
    names = [save_calibration(made(channel=name), tmp_path).name for name in channels]
    ends = ["CON-x-{}", "a-b-{}", "a-b-{}-2", "channel-{}", "сила-{}"]
    assert names == [f"{end.format(DAY)}.toml" for end in ends]
    assert [latest_calibration(tmp_path, name, DAY).channel for name in channels] == channels


def test_the_latest_is_found_by_its_contents(tmp_path, write):
    assert latest_calibration(tmp_path / "absent", "belt", DAY) is None
    write("stand.toml", '[[channel]]\nname = "belt"')
    for name, day in (("z", 1), ("y", 14), ("a", 14), ("x", 20)):
        path = save_calibration(made(date=date(2025, 3, day), note=name), tmp_path)
        path.rename(tmp_path / f"{name}.toml")
    notes = [latest_calibration(tmp_path, "belt", date(2025, 3, day)).note for day in (13, 14, 31)]
    assert notes == ["z", "a", "x"]
    assert latest_calibration(tmp_path, "belt", date(2025, 2, 1)) is None
    assert latest_calibration(tmp_path, "other", DAY) is None
    write("rival.toml", (tmp_path / "a.toml").read_text("utf-8").replace('"a"', '"b"'))
    with pytest.raises(InputError, match="both calibrate 'belt'"):
        latest_calibration(tmp_path, "belt", DAY)
