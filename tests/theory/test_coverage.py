"""Every worked example has a solver, or a reason to have none."""

from importlib import import_module
from pathlib import Path

from tests.worked import EXAMPLES

GEARS = "gear-tooth and chain strength are outside knitrig's subjects"
LEFT_OUT = {
    "drives-1.13-torque": "a torque times a pulley ratio, which is an input to the sizing",
    "drives-1.45-chain": GEARS,
    "geared-coupling-bending": GEARS,
    "geared-coupling-gear-errata": GEARS,
    "stock-contact-x": "its formula is not available",
    "loop-heel-lateral": "the frame's flexibility coefficients are not available",
}


def test_every_recoverable_example_is_covered():
    names = [path.stem for path in Path(__file__).parent.glob("test_*.py")]
    modules = [import_module(f"tests.theory.{name}") for name in names]
    solved = {key for module in modules for key in getattr(module, "SOLVERS", ())}
    lost = {key for key, example in EXAMPLES.items() if example["status"] == "not recoverable"}
    assert EXAMPLES.keys() - solved - lost == LEFT_OUT.keys()
