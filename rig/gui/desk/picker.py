"""Which records and channels are drawn. The list of records is also the legend."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from rig.gui import theme
from rig.gui.desk.sources import Lane, LaneKey, Record, Source, lane_title
from rig.gui.desk.table import swatch
from rig.gui.widgets import as_markup, label

MOST_PLOTS = 12
_FIRST_PLOTS, _FIRST_LINES, _FIRST_RECORDS = 4, 4, 3
_MOST_RECORD_ROWS = 4
_ON, _OFF = Qt.CheckState.Checked, Qt.CheckState.Unchecked


class Picker(QWidget):
    changed = Signal()
    refused = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.record_list, self.channel_list = QListWidget(), QListWidget()
        self._records: dict[Record, QListWidgetItem] = {}
        self._channels: dict[LaneKey, QListWidgetItem] = {}
        column = QVBoxLayout(self)
        column.setContentsMargins(8, 8, 8, 8)
        column.setSpacing(4)
        for title, each in (("RECORDS", self.record_list), ("CHANNELS", self.channel_list)):
            each.setSelectionMode(QListWidget.SelectionMode.NoSelection)
            each.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
            each.setTextElideMode(Qt.TextElideMode.ElideMiddle)
            each.itemChanged.connect(self._ticked)
            column.addWidget(label(title, "section"))
            column.addWidget(each)
        self.offer([], afresh=True)

    @property
    def records(self) -> list[Record]:
        return [record for record, item in self._records.items() if item.checkState() == _ON]

    def offer(self, sources: Sequence[Source], *, afresh: bool) -> None:
        """Unless `afresh`, what was already listed keeps its tick."""
        listed: list[tuple[Any, QListWidgetItem]] = [
            *self._records.items(),
            *self._channels.items(),
        ]
        ticks = {} if afresh else {key: item.checkState() == _ON for key, item in listed}
        self.record_list.clear()
        self.channel_list.clear()
        self._records, self._channels = {}, {}
        drawn = 0
        for source in sources:
            # A file's groups are rivals only where they hold the same channels.
            seen: dict[LaneKey, int] = {}
            for record in source.records:
                rivals = min(seen.get(trace.key, 0) for trace in record.traces)
                seen |= {trace.key: seen.get(trace.key, 0) + 1 for trace in record.traces}
                record.colour = theme.trace_colour(len(self._records))
                item = _item(record.title, ticks.get(record, rivals < _FIRST_RECORDS))
                item.setIcon(swatch(record.colour))
                self._records[record] = item
                self.record_list.addItem(item)
            traces = [trace for record in source.records for trace in record.traces]
            is_line = {trace.key: trace.is_line for trace in traces}
            first = [key for key, line in is_line.items() if not line][:_FIRST_PLOTS]
            first += [key for key, line in is_line.items() if line][:_FIRST_LINES]
            for key in (key for key in is_line if key not in self._channels):
                on = ticks.get(key, key in first) and drawn < MOST_PLOTS
                drawn += on
                self._channels[key] = _item(lane_title(key), on)
                self.channel_list.addItem(self._channels[key])
        rows = min(max(len(self._records), 1), _MOST_RECORD_ROWS)
        self.record_list.setFixedHeight(rows * max(self.record_list.sizeHintForRow(0), 16) + 6)

    def lanes(self, *, predictions: bool) -> list[Lane]:
        """Digital lines come last."""
        lanes = {key: Lane(key, {}) for key, i in self._channels.items() if i.checkState() == _ON}
        for record in self.records:
            for trace in record.traces:
                if trace.key in lanes:
                    lanes[trace.key].traces[trace] = record.colour
        for record in self.records if predictions else ():
            for trace in record.predictions or ():
                if trace.key in lanes:
                    lanes[trace.key].traces[trace] = theme.PREDICTION
        return sorted((lane for lane in lanes.values() if lane.measured), key=lambda e: e.is_line)

    def _ticked(self, item: QListWidgetItem) -> None:
        if sum(each.checkState() == _ON for each in self._channels.values()) > MOST_PLOTS:
            item.setCheckState(_OFF)
            self.refused.emit(f"There is room for {MOST_PLOTS} channels; untick one first.")
        else:
            self.changed.emit()


def _item(text: str, on: bool) -> QListWidgetItem:
    item = QListWidgetItem(" ".join(text.split()))
    item.setToolTip(as_markup(text))
    item.setCheckState(_ON if on else _OFF)
    return item
