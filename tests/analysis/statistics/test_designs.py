import math

import numpy as np
import pytest

from analysis import InputError
from analysis.statistics import Coding, central_composite, full_grid, star_arm


def test_a_grid_holds_every_combination_in_order():
    grid = full_grid({"needle": ["stock", "slotted"], "speed": [1, 2]})
    assert [(run["needle"], run["speed"]) for run in grid] == [
        ("stock", 1),
        ("stock", 2),
        ("slotted", 1),
        ("slotted", 2),
    ]
    assert full_grid({}) == [{}]


@pytest.mark.parametrize("k", range(2, 7))
def test_a_central_composite_design_is_rotatable_and_of_uniform_precision(k):
    design = central_composite(k)
    # Box and Hunter's conditions on the design's moments.
    mixed = np.sum(design[:, 0] ** 2 * design[:, -1] ** 2)
    assert np.sum(design**4, axis=0) == pytest.approx([3 * mixed] * k)
    assert design.T @ design == pytest.approx(np.eye(k) * np.sum(design[:, 0] ** 2))
    assert design.sum(axis=0) == pytest.approx([0] * k)
    uniform = (k + 3 + math.sqrt(9 * k**2 + 14 * k - 7)) / (4 * (k + 2))
    assert len(design) == round(uniform * np.sum(design[:, 0] ** 2) ** 2 / mixed)
    assert len(central_composite(k, centre_points=1)) == 2**k + 2 * k + 1


def test_a_coding_puts_the_range_on_the_star_points():
    coding = Coding.spanning(0.5, 5, star_arm(3))
    assert coding == pytest.approx((2.75, 1.338), abs=5e-4)  # as in the roll pull-off study
    assert coding.coded([0.5, 2.75]) == pytest.approx([-1.682, 0], abs=5e-4)
    assert coding.natural(star_arm(3)) == pytest.approx(5)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: central_composite(1), "2 to 6 factors"),
        (lambda: central_composite(3, 0), "centre points"),
        (lambda: full_grid({"a": []}), "no levels"),
        (lambda: full_grid(dict.fromkeys("abcdef", range(10))), "1000000 runs"),
        (lambda: Coding.spanning(2, 2), "low to high"),
    ],
)
def test_impossible_designs_are_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
