"""ME-Systeme GSV-8 and GSV-6 bridge amplifiers on a serial port."""

from drivers.gsv.daq import GsvDaq
from drivers.gsv.settings import GsvInput, GsvSettings

__all__ = ["GsvDaq", "GsvInput", "GsvSettings"]
