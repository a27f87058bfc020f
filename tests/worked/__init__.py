"""The worked examples of the monographs and papers: inputs, printed and recomputed figures.

A test module maps example ids to solvers in `SOLVERS`. A solver takes the example's inputs and
returns its figures, worked out by knitrig, under the keys of `recomputed`.
"""

import json
from pathlib import Path

import numpy as np

EXAMPLES = {
    example["id"]: example
    for path in sorted(Path(__file__).parent.glob("*.json"))
    for example in json.loads(path.read_text(encoding="utf-8"))
}
# Where an example gives no stiffness, because its figures do not depend on one.
ANY_SPRING = {"C12_Nm_rad": 1940}


def check_example(example_id, solver, left_out=()):
    """Every recomputed figure, but those `left_out`, within the example's own tolerance."""
    example = EXAMPLES[example_id]
    found = solver(example["inputs"])
    expected = {k: v for k, v in example["recomputed"].items() if v is not None}
    assert set(left_out) <= set(expected)
    assert set(expected) - set(left_out)
    for key in expected.keys() - set(left_out):
        # Only a figure that is exactly zero needs an absolute allowance, for rounding.
        zero = np.asarray(expected[key]) == 0
        error = np.abs(np.asarray(found[key], dtype=float) - expected[key])
        allowed = example["rel_tol"] * np.abs(expected[key]) + 1e-9 * zero
        assert np.shape(found[key]) == np.shape(expected[key]), key
        assert (error <= allowed).all(), f"{key}: {found[key]} against {expected[key]}"


def each(solver, *ids):
    return dict.fromkeys(ids, solver)


def inputs(example_id):
    return EXAMPLES[example_id]["inputs"]


def figures(result, **fields):
    return {key: getattr(result, field) for key, field in fields.items()}
