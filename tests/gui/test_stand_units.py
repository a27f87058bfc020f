"""The units of the live traces."""

from analysis.machine import ChannelSpec
from rig.gui.stand.lanes import readable_unit


def test_only_a_deflection_is_shown_in_micrometres():
    strip = ChannelSpec(name="strip", measures="deflection", full_scale=5e-4)
    roll = ChannelSpec(name="roll", measures="diameter", full_scale=0.5)
    assert [readable_unit(strip), readable_unit(roll)] == [(1e6, "µm"), (1.0, "m")]
