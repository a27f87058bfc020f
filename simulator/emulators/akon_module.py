"""A polled analog input module on a simulated source."""

from collections.abc import Mapping

from drivers.interfaces import Daq
from simulator.emulators.modbus import ILLEGAL_ADDRESS, Device, RefusalError
from simulator.emulators.wire import Wire

# Assumed: how often the module converts.
_CONVERSIONS_HZ = 500.0
_ALIVE, _FIRST_CHANNEL, _TEMPERATURE, _CHANNELS = 0x100A, 0x100B, 0x100F, 4


class AkonModule(Device):
    """An AKON WAD-AIK-BUS. Unsigned words are assumed, which end at 0 and 65535."""

    def __init__(self, source: Daq, wires: Mapping[int, Wire]) -> None:
        """`wires` count from 1. The `source` is started here, and runs until `close`."""
        if not wires or not all(1 <= channel <= _CHANNELS for channel in wires):
            raise ValueError(f"wire at least one channel, and only channels 1 to {_CHANNELS}")
        self._source, self._wires = source, dict(wires)
        self.dead_channels: set[int] = set()
        """Their words stand still, and their bits of the status word are clear."""
        self._words = dict.fromkeys(range(_FIRST_CHANNEL, _TEMPERATURE + 1), 0)
        source.start([wire.name for wire in wires.values()], _CONVERSIONS_HZ)

    def convert(self) -> None:
        """Take the newest values. On an idle bus, call it now and then to empty the source."""
        if not (count := self._source.backlog()):
            return
        newest = self._source.read(count)[:, -1]
        for (channel, wire), value in zip(self._wires.items(), newest, strict=True):
            if channel not in self.dead_channels:
                counts = min(max((value - wire.offset) / wire.scale, 0), wire.limit, 0xFFFF)
                self._words[_FIRST_CHANNEL + channel - 1] = round(counts)

    def addressed(self) -> None:
        self.convert()

    def register(self, address: int) -> int:
        if address == _ALIVE:
            return sum(1 << n for n in range(_CHANNELS) if n + 1 not in self.dead_channels)
        if address not in self._words:
            raise RefusalError(ILLEGAL_ADDRESS)
        return self._words[address]

    def close(self) -> None:
        self._source.close()
