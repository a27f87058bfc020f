"""A needle that bounces along the cam's flank, and a row of such needles."""

import math

import numpy as np
import pytest

from analysis import impact_force, load_machine, with_values
from analysis.theory.needle import needle_rebound
from simulator import simulate_impact
from simulator.mechanics.cylinder import NeedleRow
from simulator.mechanics.needle import blow_step_s, strike
from tests.theory.test_needle_impact import KO2, ko2

MOUNT = load_machine("ko2-elastic-cam").needle.mount.model_dump()
BOUNCING = {"stroke_m": 0.012, "resistance_n": 1.0}


def test_the_undamped_rebound_of_the_stock_needle():
    machine = ko2(resistance_n=0.17, log_decrement=0.0)
    rebound = needle_rebound(with_values(machine, {"cylinder.speed_m_s": 0.71}))
    found = (rebound.exit_speed_m_s, rebound.largest_gap_m, rebound.flight_s)
    assert found == pytest.approx((2.11, 2.3e-3, 8.8e-3), rel=0.015)


def test_each_flight_and_blow_is_smaller_by_the_restitution():
    # The law holds while the steady force is small beside the peak; here it is 1 %.
    machine = ko2(stroke_m=0.06, resistance_n=0.2, log_decrement=0.3)
    rebound, contacts = needle_rebound(machine), simulate_impact(machine).contacts
    flights_s = np.diff([c.start_s for c in contacts]) - [c.duration_s for c in contacts[:-1]]
    assert (len(contacts), rebound.strikes_again) == (5, True)
    assert flights_s[0] == pytest.approx(rebound.flight_s, rel=0.01)
    assert flights_s[1:] / flights_s[:-1] == pytest.approx(rebound.restitution, rel=0.005)
    swings_n = np.array([c.peak_n for c in contacts]) - 0.2 / impact_force(machine).k_factor
    assert swings_n[1:] / swings_n[:-1] == pytest.approx(rebound.restitution, rel=0.005)


@pytest.mark.parametrize(("share", "blows"), [(0.98, 1), (1.02, 2)])
def test_a_needle_strikes_again_only_while_it_is_on_the_flank(share, blows):
    machine = ko2(resistance_n=1.0)
    stroke_m = share * needle_rebound(machine).second_blow_at_m
    machine = with_values(machine, {"stroke_m": stroke_m})
    assert len(simulate_impact(machine).contacts) == blows
    assert needle_rebound(machine).strikes_again == (blows == 2)


@pytest.mark.parametrize("needle", [{"stroke_m": 0.1}, {"resistance_n": 1.0}])
def test_a_needle_without_resistance_or_stroke_strikes_once(needle):
    assert len(simulate_impact(ko2(**needle)).contacts) == 1


def test_a_well_damped_needle_ends_up_riding_on_the_flank():
    machine = ko2(**BOUNCING, log_decrement=3.0)
    blow = simulate_impact(machine)
    assert blow.needle_m_s[-1] == pytest.approx(1.1 * math.tan(math.radians(56)), rel=1e-4)
    assert blow.horizontal_n[-1] == pytest.approx(1.0 / 0.1483989, rel=1e-3)


@pytest.mark.parametrize("mount", [None, MOUNT])
@pytest.mark.parametrize("decrement", [0.0, 0.3])
def test_the_work_of_the_flank_is_all_accounted_for(mount, decrement):
    machine = ko2(**BOUNCING, log_decrement=decrement, mount=mount)
    needle, blow, k_factor = (
        machine.needle,
        simulate_impact(machine),
        impact_force(machine).k_factor,
    )
    assert len(blow.contacts) > 2
    flank_m_s, step_s = 1.1 * math.tan(math.radians(56)), blow.step_s
    # Speeds are recorded half a step after forces.
    needle_m_s = (blow.needle_m_s + np.append(0, blow.needle_m_s[:-1])) / 2
    cam_m = blow.mount_n / MOUNT["stiffness_n_m"]
    cam_m_s = np.gradient(cam_m, step_s)
    closing_m_s = flank_m_s - needle_m_s - cam_m_s
    approach_m = step_s * np.cumsum(flank_m_s - np.append(0, blow.needle_m_s[:-1])) - cam_m
    share, touching = blow.vertical_n.max() / blow.horizontal_n.max(), blow.horizontal_n > 0
    omega = math.sqrt(k_factor * needle.stiffness_n_m / needle.mass_kg)
    dashpot = 2 * decrement / math.hypot(2 * math.pi, decrement) * needle.stiffness_n_m / omega
    # A dashpot cannot pull, so the heel parts with its spring still pressed, and that is lost.
    last = touching & ~np.append(touching[1:], False)
    spent_j = {
        "needle": needle.mass_kg * blow.needle_m_s[-1] ** 2 / 2,
        "resistance": step_s * needle.resistance_n * needle_m_s.sum(),
        "groove": step_s * (share - k_factor) * blow.horizontal_n @ needle_m_s,
        "mount": (blow.mount_n[-1] * cam_m[-1] + MOUNT["mass_kg"] * cam_m_s[-1] ** 2) / 2,
        "dashpot": step_s * share * dashpot * (closing_m_s[touching] ** 2).sum(),
        "heel": share * needle.stiffness_n_m * (approach_m[last] ** 2).sum() / 2,
    }
    work_j = step_s * flank_m_s * blow.vertical_n.sum()
    assert sum(spent_j.values()) == pytest.approx(work_j, rel=1e-4)


@pytest.mark.parametrize(("mount", "blows"), [(None, 4), (MOUNT, 2)])
def test_halving_the_step_leaves_the_rebounds_in_place(mount, blows):
    """Bouncing on a ringing mount is chaotic, so there only the first rebound can be held."""
    needle = ko2(**BOUNCING, mount=mount).needle
    coarse, fine = (strike(needle, 1.1, blow_step_s(needle) / n).contacts[:blows] for n in (1, 2))
    assert len(coarse) == blows
    assert [c.peak_n for c in coarse] == pytest.approx([c.peak_n for c in fine], rel=1e-3)


def small_row(machine=KO2, needles=12):
    """A cylinder of a few needles at the usual pitch, its step, and the steps in a revolution."""
    cylinder = {"needles": needles, "diameter_m": 0.45 * needles / 1224}
    machine = with_values(machine, {"cylinder": cylinder})
    return NeedleRow(machine, np.random.default_rng(3)), machine.cylinder.pitch_m / 1.1 / 1200


def forces_n(row, step_s, pitches):
    return row.forces_n(np.full(round(1200 * pitches), KO2.speed_rad_s), step_s)[0]


def test_a_broken_needle_is_missing_on_every_revolution():
    (sound, step_s), (row, _) = small_row(), small_row()
    np.testing.assert_array_equal(forces_n(sound, step_s, 5), forces_n(row, step_s, 5))
    row.break_next()
    expected_n, found_n = (forces_n(each, step_s, 36).reshape(36, -1) for each in (sound, row))
    assert (expected_n.max(axis=1) > 100).all()
    assert np.flatnonzero(found_n.max(axis=1) == 0).tolist() == [0, 12, 24]
    np.testing.assert_array_equal(found_n[1:12], expected_n[1:12])


def test_needles_scatter_as_the_root_of_their_stiffness():
    peaks_n = forces_n(*small_row(needles=600), 600).reshape(600, -1).max(axis=1)
    assert 100 * peaks_n.std() / peaks_n.mean() == pytest.approx(4 / 2, rel=0.1)


def test_rebounds_carry_over_from_block_to_block():
    (whole, step_s), (cut, _) = (small_row(ko2(**BOUNCING)) for _ in range(2))
    pieces_n = np.concatenate([forces_n(cut, step_s, 0.25) for _ in range(80)])
    np.testing.assert_allclose(pieces_n, forces_n(whole, step_s, 20), atol=1e-9)
    assert pieces_n.sum() > 2 * forces_n(*small_row(), 20).sum()


def test_a_crawling_needle_is_followed_for_a_bounded_time():
    needle = ko2(**BOUNCING).needle
    blow = strike(needle, 1e-6, blow_step_s(needle))
    assert len(blow.horizontal_n) * blow.step_s == pytest.approx(0.2, rel=1e-3)
