"""Variable-frequency drives on Modbus. Each family's register map is a file in `profiles`."""

from drivers.drives.modbus_drive import ModbusDrive
from drivers.drives.profile import DriveProfile, load_profile, profile_names, profile_path

__all__ = ["DriveProfile", "ModbusDrive", "load_profile", "profile_names", "profile_path"]
