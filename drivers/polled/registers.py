"""Where each polled input lies, and one round of reads that fetches them all."""

import struct
from collections.abc import Sequence
from dataclasses import dataclass

from drivers.interfaces import DeviceError
from drivers.modbus import ModbusMaster
from drivers.polled.settings import ModuleProfile, PolledInput, PolledSettings

_FORMATS = {"uint16": ">H", "int16": ">h", "uint32": ">I", "int32": ">i", "float32": ">f"}


@dataclass(frozen=True)
class Place:
    name: str
    function: int
    addresses: tuple[int, ...]
    """The most significant word first."""
    format: str
    alive: tuple[int, int] | None = None
    """The address and bit that are set while the input works."""


def locate(name: str, wanted: PolledInput, module: ModuleProfile | None) -> Place:
    function, kind, alive = 3, "uint16", None
    if wanted.address is not None:
        first = wanted.address
    elif module and wanted.channel and wanted.channel <= len(module.addresses):
        function, kind, first = module.function, module.type, module.addresses[wanted.channel - 1]
        if module.alive_address is not None:
            alive = (module.alive_address, wanted.channel - 1)
    else:
        known = f"{module.name} has {len(module.addresses)}" if module else "no profile is set"
        raise ValueError(f"{name} is on channel {wanted.channel}, but {known}")
    layout = _FORMATS[wanted.type or kind]
    addresses = tuple(range(first, first + struct.calcsize(layout) // 2))
    order = -1 if wanted.word_order == "low-first" else 1
    return Place(name, wanted.function or function, addresses[::order], layout, alive)


class Round:
    def __init__(
        self, master: ModbusMaster, settings: PolledSettings, places: Sequence[Place]
    ) -> None:
        self._master, self._unit, self._places = master, settings.unit, places
        spans = {(p.function, min(p.addresses), max(p.addresses)) for p in places}
        spans |= {(p.function, p.alive[0], p.alive[0]) for p in places if p.alive}
        # Spans are joined but never split: two halves read at two times make a wrong number.
        self._reads: list[tuple[int, int, int]] = []
        for function, first, last in sorted(spans):
            if self._reads:
                kind, begin, end = self._reads[-1]
                if kind == function and last - begin < settings.widest_read:
                    self._reads[-1] = (function, begin, max(end, last))
                    continue
            self._reads.append((function, first, last))

    def fetch(self) -> list[float]:
        words: dict[tuple[int, int], int] = {}
        for function, first, last in self._reads:
            read = self._master.read_holding if function == 3 else self._master.read_input_registers
            for address, word in enumerate(read(self._unit, first, last - first + 1), first):
                words[function, address] = word
        readings = []
        for place in self._places:
            if place.alive and not words[place.function, place.alive[0]] >> place.alive[1] & 1:
                raise DeviceError(
                    f"Modbus unit {self._unit}: the converter of {place.name} is not responding"
                )
            data = b"".join(words[place.function, at].to_bytes(2) for at in place.addresses)
            readings.append(float(struct.unpack(place.format, data)[0]))
        return readings
