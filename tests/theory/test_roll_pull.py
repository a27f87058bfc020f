"""The 20-run study of the force that pulls a fabric roll off its shaft."""

import numpy as np
import pytest

from analysis import read_table
from analysis.statistics import central_composite, fit_surface, natural_coefficients
from tests.conftest import ROOT
from tests.worked import EXAMPLES, check_example

PUBLISHED_KEY = "B0_B1_B2_B3_B12_B13_B23_B33_N"
PUBLISHED_TERMS = [tuple(term) for term in ("", "F", "f", "P", "Ff", "FP", "fP", "PP")]


def roll_pull_fit(inputs):
    factors = dict(zip("FfP", np.transpose(inputs["coded_X1_X2_X3"]), strict=True))
    model = fit_surface(factors, inputs["Q_N"], dict.fromkeys("FfP", (0, 1))).full
    significant = [each.value for each in model.coded if each.significant]
    return {PUBLISHED_KEY: significant, "lack_of_fit_F": model.lack_of_fit.f_ratio}


def roll_pull_natural(inputs):
    keys = {"F": "F_N", "f": "f", "P": "P_m"}
    coding = {name: (inputs[f"centre_{key}"], inputs[f"step_{key}"]) for name, key in keys.items()}
    coded = dict(zip(PUBLISHED_TERMS, inputs[PUBLISHED_KEY], strict=True))
    found = natural_coefficients(coded, coding)
    return {"constant_N": found[()], "P_N_per_m": found[("P",)], "P2_N_per_m2": found["P", "P"]}


SOLVERS = {"roll-pull-fit": roll_pull_fit, "roll-pull-natural": roll_pull_natural}


@pytest.mark.parametrize("example_id", SOLVERS)
def test_worked_example(example_id):
    check_example(example_id, SOLVERS[example_id])


def test_the_example_table_gives_the_published_surface():
    table, example = (
        read_table(ROOT / "examples/series/roll-pull-off.csv"),
        EXAMPLES["roll-pull-fit"],
    )
    coded = np.column_stack([table.column(f"X{number}").values for number in (1, 2, 3)])
    np.testing.assert_allclose(coded, central_composite(3), atol=5e-4)
    columns = {"F": "winding force", "f": "friction", "P": "shrinkage"}
    surface = fit_surface(
        {name: table.column(title).values for name, title in columns.items()},
        table.column("pull-off force").values,
        {"F": (2.75, 1.338), "f": (0.4, 0.178), "P": (8, 4.756)},
    )
    assert list(surface.reduced.terms) == PUBLISHED_TERMS
    found = [each.value for each in surface.full.coded if each.significant]
    assert found == pytest.approx(example["printed"][PUBLISHED_KEY], abs=0.15)
    lack = surface.full.lack_of_fit
    assert lack.f_ratio == pytest.approx(example["recomputed"]["lack_of_fit_F"], rel=1e-3)
    assert (lack.degrees_of_freedom, lack.pure_error_degrees_of_freedom) == (5, 5)
    assert not lack.significant
