"""An RS-485 line with its devices: what comes back for a frame, when, and what can go wrong."""

from collections.abc import Mapping
from dataclasses import dataclass

from simulator.emulators.modbus import Device, answer
from simulator.world import World

FAULTS = ("silence", "bad-crc", "exception", "fragments", "late-reply", "echo", "unplug")

_BITS_PER_CHARACTER = 11
# Assumed: how long a device thinks before it replies.
_TURNAROUND_S = 0.002
_FRAGMENT_S = 0.016


@dataclass
class _Injection:
    fault: str
    unit: int | None
    frames: int | None


class Line:
    def __init__(self, world: World, devices: Mapping[int, Device], baud: int) -> None:
        self._world, self._clock, self._devices = world, world.clock, devices
        self._character_s = _BITS_PER_CHARACTER / baud
        self._injections: list[_Injection] = []
        self.late_s = 0.15
        """How late a "late-reply" is."""

    def inject(self, fault: str, unit: int | None = None, frames: int | None = None) -> None:
        """Spoil the frames to one `unit` or to all, for the next `frames` or until `heal`.

        Under "silence", "exception" and "unplug" a request is not carried out. Under the others
        it is, and only what comes back differs.
        """
        if fault not in FAULTS:
            raise ValueError(f"no line fault {fault!r}; choose from {', '.join(FAULTS)}")
        if frames is not None and frames < 1:
            raise ValueError(f"a fault lasts at least 1 frame, not {frames}")
        with self._world.lock:
            self._injections.append(_Injection(fault, unit, frames))

    def heal(self) -> None:
        with self._world.lock:
            self._injections = []

    def _check_plugged(self) -> None:
        if _Injection("unplug", None, None) in self._injections:
            raise _unplugged()

    def _carry(self, frame: bytes) -> list[tuple[float, bytes]]:
        """Put `frame` on the wire. Returns what comes back, with the clock's time of arrival."""
        self._clock.sleep(len(frame) * self._character_s)
        with self._world.lock:
            self._world.catch_up()
            faults = self._use_faults(frame[0])
            if "unplug" in faults:
                raise _unplugged()
            heard = b"" if "silence" in faults else frame
            reply = answer(self._devices, heard, failing="exception" in faults)
            self._world.catch_up()
        now_s = self._clock.now_s()
        pieces = [(now_s, frame)] if "echo" in faults else []
        if reply and "bad-crc" in faults:
            reply = reply[:-1] + bytes([reply[-1] ^ 0x10])
        at_s = now_s + _TURNAROUND_S + self.late_s * ("late-reply" in faults)
        # Two pieces for a short reply and three for a long one, the first less than a header.
        cuts = (reply[:2], reply[2:9], reply[9:]) if "fragments" in faults else (reply,)
        for piece in filter(None, cuts):
            at_s += max(len(piece) * self._character_s, _FRAGMENT_S * ("fragments" in faults))
            pieces.append((at_s, piece))
        return pieces

    def _use_faults(self, unit: int) -> set[str]:
        active = [each for each in self._injections if each.unit in (None, unit)]
        for each in active:
            if each.frames is not None:
                each.frames -= 1
        self._injections = [each for each in self._injections if each.frames != 0]
        return {each.fault for each in active}


def _unplugged() -> OSError:
    return OSError(5, "the emulated adapter is unplugged")
