"""Panning 100 million samples at the desk, beside pyqtgraph's own peak downsampling."""

import os
import statistics
import time
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np

from analysis.envelopes import Envelope
from analysis.records import Channel
from benchmarks.measure import Row

SAMPLES, RATE_HZ = 100_000_000, 250_000
SIZE_PX = 1600, 700
LEAST_FRAMES_PER_S = 30


def run(folder: Path) -> Iterable[Row]:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from PySide6.QtWidgets import QApplication

    from rig.gui import theme
    from rig.gui.desk.scope import Scope
    from rig.gui.desk.sources import Lane, Record, Trace

    app = QApplication.instance() or QApplication([])
    theme.apply(app)
    # Noise fills the plot's height in every column, which is the most there can be to paint.
    values = np.random.default_rng(0).standard_normal(SAMPLES, np.float32)
    channel = Channel("force", values, "N", dt_s=1 / RATE_HZ)
    began_s = time.process_time()
    trace = Trace(Record("noise", None), ("force", "N", 0), Envelope(channel))
    prepared_s = time.process_time() - began_s
    scope = Scope()
    scope.show_lanes([Lane(trace.key, {trace: theme.ACCENT})], timed=True, afresh=True)
    peer = theme.pg.PlotWidget()
    peer.disableAutoRange()
    peer.setXRange(0, 1)
    peer.setYRange(-6, 6)
    peer.showGrid(x=True, y=True)
    curve = peer.plot(pen=theme.pen(theme.ACCENT), skipFiniteCheck=True)
    curve.setDownsampling(auto=True, method="peak")
    curve.setClipToView(True)
    curve.setData(channel.times_s(), values)
    for widget in (scope, peer):
        widget.resize(*SIZE_PX)
        widget.show()
    app.processEvents()

    def frame_s(view: Callable[[float, float], None], width_s: float, frames: int) -> float:
        taken = []
        for frame in range(frames):
            start_s = frame * width_s / 400
            began_s = time.process_time()
            view(start_s, start_s + width_s)
            app.processEvents()  # lays out
            app.processEvents()  # paints
            taken.append(time.process_time() - began_s)
        return statistics.median(taken)

    for share in (0.9, 0.01, 0.0001):
        width_s = share * SAMPLES / RATE_HZ
        ours_s = frame_s(scope.set_view, width_s, 30)
        theirs_s = frame_s(lambda *span: peer.setXRange(*span, padding=0), width_s, 7)
        yield Row(
            f"pan with {share * SAMPLES:,.0f} of 100 million samples in view",
            f"{ours_s * 1e3:.0f} ms a frame, after {prepared_s:.1f} s once",
            f"pyqtgraph, peak: {theirs_s * 1e3:.0f} ms",
            f"{1 / ours_s:.0f} frames/s, {theirs_s / ours_s:.1f} times as fast",
            f"{LEAST_FRAMES_PER_S} frames/s",
            1 / ours_s >= LEAST_FRAMES_PER_S,
        )
    for widget in (scope, peer):
        widget.close()
