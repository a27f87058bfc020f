"""The display's handle on the controller's process. No call here waits for it, but `close`."""

import multiprocessing
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from analysis.runs.blocks import Samples
from analysis.runs.corrections import Correction
from rig.live.messages import Began, Ended, Message, Zeroed
from rig.live.ring import Ring

if TYPE_CHECKING:
    from rig.commissioning.calibration import Weighing

_DIED = Ended(
    "fault",
    "the controller's process died",
    "The devices' own time-outs stop the stand. See that it is at rest, then reset it.",
)


class Controller:
    """One task at a time, each of which ends in an `Ended`. If the display's process dies, the
    controller stops the stand. A `stand` of None is the simulated one."""

    def __init__(self) -> None:
        self.busy = False
        self.began: Began | None = None
        self._context = multiprocessing.get_context("spawn")
        self._shared = Ring.allocate(self._context)
        self._ring, self._position = Ring(*self._shared), 0
        self._zeros: dict[str, float] = {}
        self._spawn()

    def run(
        self,
        plan: Path,
        data: Mapping[str, Any],
        stand: Path | None,
        out: Path,
        seed: int | None = None,
        resume: bool = False,
    ) -> None:
        """`data` is the plan as edited; the file at `plan` only gives it its name and folder."""
        self.start("rig.live.tasks:run", plan, dict(data), stand, out, seed, resume)

    def calibrate(self, weighing: "Weighing", stand: Path | None, out: Path) -> None:
        self.start("rig.live.tasks:calibrate", weighing, stand, out)

    def control_by_hand(self, machine: str, folder: Path, stand: Path | None, out: Path) -> None:
        """A recorded run that does what `order` says. `machine` is a preset, or in `folder`."""
        self.start("rig.live.tasks:control_by_hand", machine, folder, stand, out)

    def reset(self, stand: Path) -> None:
        self.start("rig.live.tasks:reset", stand)

    def halt(self, stand: Path) -> None:
        """What `knitrig stop` does, for a stand on which this controller has no task."""
        self.start("rig.live.tasks:halt", stand)

    def start(self, task: str, *arguments: Any) -> None:
        """`task` names a function as `module:name`. It is given a Desk and the arguments."""
        if self.busy:
            raise RuntimeError("the controller is busy")
        if not self._process.is_alive():
            self._spawn()
        self.busy = True
        self._send("task", (task, arguments))

    def order(self, name: str, value: float = 0.0) -> None:
        """One of `rig.control.orders.Orders`."""
        self._send("order", (name, value))

    def answer(self, reply: str | bool) -> None:
        self._send("answer", reply)

    def stop(self, by: str = "STOP") -> None:
        self._send("stop", by)

    def poll(self) -> list[Message]:
        """The messages so far. Call it before `samples`."""
        messages: list[Message] = []
        try:
            while self._link.poll():
                messages.append(message := self._link.recv())
                if isinstance(message, Began):
                    self.began, self._position, self._zeros = message, 0, {}
                elif isinstance(message, Zeroed):
                    self._zeros = message.zeros
                self.busy = self.busy and not isinstance(message, Ended)
        except (EOFError, OSError):
            messages += [_DIED] * self.busy
            self.busy = False
        return messages

    def samples(self) -> tuple[int, Samples] | None:
        """Those of the run in `began` since the last call, as loads, and the number of the first.
        A number further on than the last call ended means that the display fell behind."""
        if self.began is None:
            return None
        manifest = self.began.manifest
        first, block = self._ring.read(self.began.run, len(manifest.channels), self._position)
        self._position = first + block.shape[1]
        calibrations = {each.channel: each for each in manifest.calibrations}
        for spec, row in zip(manifest.channels, block, strict=True):
            if spec.name in calibrations or spec.name in self._zeros:
                correction = Correction(calibrations.get(spec.name), self._zeros.get(spec.name))
                row[:] = correction.load_of(row)
        return (first, block) if block.size else None

    def close(self, wait_s: float = 0.0) -> None:
        """The process stops the stand, finishes its files and ends. It is never killed."""
        self.stop("the console's closing")
        self._link.close()
        self._process.join(wait_s)

    def _spawn(self) -> None:
        from rig.live.worker import serve

        self._link, theirs = self._context.Pipe()
        self._process = self._context.Process(target=serve, args=(theirs, self._shared))
        self._process.start()
        theirs.close()

    def _send(self, kind: str, content: Any) -> None:
        with suppress(OSError):  # `poll` reports a dead process
            self._link.send((kind, content))
