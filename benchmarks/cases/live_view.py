"""The page at the stand with 8 channels at 250 kS/s, beside pyqtgraph's own peak downsampling.

Both draw the last 10 s of noise, which fills every column, from a controller that records it.
"""

import json
import os
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measure import Row
from benchmarks.sources import NoiseDaq

CHANNELS, RATE_HZ, DURATION_S, SPAN_S = 8, 250_000, 20.0, 10
SIZE_PX = 1920, 1080
FULL_SCALE_NM, SD_NM = 100.0, 15.0
LEAST_FRAMES_PER_S = 30
_TASK = f"{__name__}:record_noise"


def record_noise(desk: Any, folder: Path, duration_s: float) -> Any:
    """A task for the controller's process."""
    from rig.control.acquisition import Acquisition
    from rig.files.plan import build_plan
    from rig.files.stand import StandFile
    from rig.files.wiring import StandChannel
    from rig.live.messages import Ended
    from rig.recording.recorder import Recorder
    from rig.runner import check_plan

    gauge = {"measures": "torque", "of": "belt", "full_scale": FULL_SCALE_NM}
    tables = [{"name": f"noise_{number}", **gauge} for number in range(CHANNELS)]
    channels = [StandChannel.model_validate(table) for table in tables]
    job = check_plan(build_plan({"experiment": "start"}, folder / "noise.toml"), StandFile())[0][0]
    # With no [simulation] in its stand, the source alone sets the pace.
    manifest = job.manifest.model_copy(update={"stand": {"channel": tables}, "case": "noise"})
    folder.mkdir()
    recorder, daq = Recorder(folder, manifest, watcher=desk), NoiseDaq(SD_NM)
    recorder.begin([channel.spec() for channel in channels], RATE_HZ)
    daq.start([channel.name for channel in channels], RATE_HZ)
    acquisition = Acquisition(daq, channels, RATE_HZ, job.rules.limits.block_s, recorder)
    while acquisition.time_s < duration_s:
        acquisition.read()
    failure = recorder.flush()
    recorder.close("fault" if failure else "completed", failure, stop_verified=True)
    facts = {"taken": daq.taken, "most_backlog_s": daq.most_backlog_s}
    folder.with_suffix(".json").write_text(json.dumps(facts), encoding="utf-8")
    return Ended("fault" if failure else "completed", failure)


def run(folder: Path) -> Iterable[Row]:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from PySide6.QtWidgets import QApplication

    from rig.gui import theme
    from rig.gui.stand import StandPage
    from rig.gui.window import MainWindow

    theme.apply(QApplication.instance() or QApplication([]))
    window = MainWindow()
    window.add_page(page := StandPage(window, None, folder), "At the stand")
    window.resize(*SIZE_PX)
    window.show()
    station, view = page.station, page.view
    try:
        _until(lambda: station.ready)
        view.roll.setCurrentIndex(view.roll.findData(float(SPAN_S)))
        paints = _paints(view.lanes, lambda: view.scope.end if view.scope else 0)
        size = view.lanes.size()
        station.begin("Noise", lambda c: c.start(_TASK, folder / "ours", DURATION_S))
        _until(lambda: not station.task)
        if page.outcome.ended.outcome != "completed":
            raise RuntimeError(page.outcome.ended.cause)
        ours, slowest_s = _frames_per_s(paints)
        window.hide()
        theirs, _ = _frames_per_s(_peer(station.controller, folder / "theirs", size))
    finally:
        window.close()
    yield Row(
        f"live view of {CHANNELS} channels at {RATE_HZ // 1000} kS/s, {SPAN_S} s in view",
        f"{ours:.0f} frames/s, longest {slowest_s * 1e3:.0f} ms",
        f"pyqtgraph, peak: {theirs:.1f} frames/s",
        f"{ours:.0f} frames/s, {ours / theirs:.1f} times as many",
        f"{LEAST_FRAMES_PER_S} frames/s",
        ours >= LEAST_FRAMES_PER_S,
    )
    facts = json.loads((folder / "ours.json").read_text(encoding="utf-8"))
    unseen = facts["taken"] - view.scope.end + view.scope.lost
    unstored = _unstored(folder / "ours", facts["taken"])
    yield Row(
        f"samples lost of {CHANNELS * facts['taken']:,}",
        f"the source waited {facts['most_backlog_s'] * 1e3:.0f} ms at most",
        "",
        f"{CHANNELS * unseen} to the display, {unstored} to the disk",
        "0",
        unseen == unstored == 0,
    )


def _peer(controller: Any, folder: Path, size: Any) -> dict[int, float]:
    """The usual way: the samples in view are kept, and handed to a curve that thins them out."""
    from PySide6.QtCore import QTimer

    from rig.gui import theme

    widget, curves, end = theme.pg.GraphicsLayoutWidget(), [], 0
    for row in range(CHANNELS):
        plot = widget.addPlot(row, 0)
        plot.setRange(xRange=(-SPAN_S, 0), yRange=(-FULL_SCALE_NM, FULL_SCALE_NM))
        plot.showGrid(x=True, y=True)
        curves.append(plot.plot(pen=theme.pen(theme.ACCENT), skipFiniteCheck=True))
        curves[-1].setDownsampling(auto=True, method="peak")
    widget.resize(size)
    widget.show()
    # Room for the whole run, so that it is not charged for moving samples along.
    kept = np.zeros((CHANNELS, round((DURATION_S + 2) * RATE_HZ)), np.float32)
    times_s = np.arange(-SPAN_S * RATE_HZ, 0) / RATE_HZ

    def frame() -> None:
        nonlocal end
        controller.poll()
        if found := controller.samples():
            end = found[0] + found[1].shape[1]
            kept[:, found[0] : end] = found[1]
            for curve, values in zip(
                curves, kept[:, max(0, end - len(times_s)) : end], strict=True
            ):
                curve.setData(times_s[-len(values) :], values)

    paints = _paints(widget, lambda: end)
    timer = QTimer(interval=0, timeout=frame)
    timer.start()
    controller.start(_TASK, folder, DURATION_S)
    _until(lambda: not controller.busy)
    timer.stop()
    widget.close()
    return paints


def _paints(view: Any, newest: Callable[[], int]) -> dict[int, float]:
    """When it was painted, by its newest sample: a repaint with nothing new is no frame."""
    from PySide6.QtCore import QEvent, QObject

    times_s: dict[int, float] = {}

    class Counter(QObject):
        def eventFilter(self, watched: QObject, event: QEvent) -> bool:  # noqa: N802
            if event.type() == QEvent.Type.Paint:
                times_s.setdefault(newest(), time.perf_counter())
            return False

    view.viewport().installEventFilter(Counter(view))
    return times_s


def _frames_per_s(paints: dict[int, float]) -> tuple[float, float]:
    """From when the view is full, with the longest time between two frames."""
    full = (SPAN_S * RATE_HZ, DURATION_S * RATE_HZ)
    gaps_s = np.diff([at_s for newest, at_s in paints.items() if full[0] <= newest < full[1]])
    return 1 / gaps_s.mean(), gaps_s.max()


def _unstored(folder: Path, taken: int) -> int:
    """Samples that are missing from the run, or differ from the source's."""
    from analysis import load_run

    daq, stored = NoiseDaq(SD_NM), load_run(folder).recording.channels
    daq.start([channel.name for channel in stored], RATE_HZ)
    right = 0
    for channel, given in zip(stored, daq.samples(0, taken), strict=True):
        values = channel.values[:taken]
        right += np.count_nonzero(values == given[: len(values)].astype(np.float32))
    return CHANNELS * taken - right


def _until(done: Callable[[], bool], patience_s: float = 120.0) -> None:
    from PySide6.QtCore import QEventLoop, QTimer

    loop, deadline_s = QEventLoop(), time.monotonic() + patience_s
    timer = QTimer(interval=100)
    timer.timeout.connect(lambda: (done() or time.monotonic() > deadline_s) and loop.quit())
    timer.start()
    loop.exec()
    timer.stop()
    if not done():
        raise TimeoutError("the console did not get there")
