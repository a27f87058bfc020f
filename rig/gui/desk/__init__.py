"""The page for recorded data: browse, overlay, measure and export."""

from rig.gui.desk.page import DeskPage

__all__ = ["DeskPage"]
