"""What the emulated drives share: parameters, a fault, the loss time-out and the motor."""

from abc import ABC, abstractmethod

from simulator.emulators.modbus import ILLEGAL_ADDRESS, Device, RefusalError
from simulator.world import World


class Drive(Device, ABC):
    """Its ramps are taken as instant, so every kind of stop lets the motor coast."""

    def __init__(self, world: World, parameters: dict[int, int]) -> None:
        self._world = world
        self.parameters = parameters
        """By wire address. They start as commissioned, and not as the factory leaves them."""
        self.fault_code = 0
        self.running = False
        self.trips_when_idle = False
        """Whether silence also trips a stopped drive, as it may on real ones."""
        self._frames = 0

    def trip(self, code: int) -> None:
        with self._world.lock:
            self._world.catch_up()
            self._fail(code)

    def reset_on_keypad(self) -> None:
        with self._world.lock:
            self._world.catch_up()
            self._reset()

    @abstractmethod
    def disable_loss_timeout(self) -> None:
        """From now on it runs on when the bus is silent, and its parameters say so."""

    def addressed(self) -> None:
        self._frames += 1
        frames, (timeout_s, _) = self._frames, self._on_loss()
        if timeout_s:
            self._world.after(timeout_s, lambda: self._check_silence(frames))

    def register(self, address: int) -> int:
        readable = self.parameters | self._process_data()
        if address not in readable:
            raise RefusalError(ILLEGAL_ADDRESS)
        return readable[address]

    def set_register(self, address: int, word: int) -> None:
        if address not in self.parameters:
            raise RefusalError(ILLEGAL_ADDRESS)
        self.parameters[address] = word

    @abstractmethod
    def _on_loss(self) -> tuple[float, int]:
        """After how many seconds of silence it trips (0 for never), and with which code."""

    @abstractmethod
    def _process_data(self) -> dict[int, int]: ...

    def _fail(self, code: int) -> None:
        self.fault_code = code
        self._run(False)

    def _reset(self) -> None:
        self.fault_code = 0

    def _run(self, on: bool) -> None:
        if on != self.running:
            self.running = on
            self._world.switch("motor", on)

    def _check_silence(self, frames: int) -> None:
        timeout_s, code = self._on_loss()
        watching = timeout_s and not self.fault_code and (self.running or self.trips_when_idle)
        if watching and frames == self._frames:
            self._fail(code)
