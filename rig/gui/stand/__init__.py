"""At the stand: choose, arm, run and watch."""

from rig.gui.stand.page import StandPage

__all__ = ["StandPage"]
