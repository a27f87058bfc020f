"""Finds lost frames by counting against time, as the frames carry no counter."""

import math

from drivers.gsv.settings import GsvSettings

# A pause of ours shows nothing about the stream, so it counts for no more than this.
_LONGEST_LOOK_S = 0.05


class Pace:
    """The lag is the time that has passed, less the time that the frames received stand for.

    A delay raises it for a moment, a loss raises it for good, and two clocks move it slowly.
    """

    def __init__(self, settings: GsvSettings, rate_hz: float, started_s: float) -> None:
        self._settings, self._period_s = settings, 1 / rate_hz
        self._frames, self._behind_s = 0, 0.0
        # Between two frames the lag rises by a period, although nothing is lost.
        self._tolerance_s = max(settings.loss_tolerance_s, 0.75 * self._period_s)
        self._least_lag_s = math.inf
        self._heard_s = self._in_step_s = self._checked_s = started_s

    def check(self, frames: int, asked_s: float, answered_s: float) -> str | None:
        """Count the `frames` of a read that ran between the two times. Returns what is wrong."""
        settings = self._settings
        self._frames += frames
        covered_s = self._frames * self._period_s
        self._least_lag_s += settings.clock_error_ppm * 1e-6 * (answered_s - self._checked_s)
        self._behind_s += min(answered_s - self._checked_s, _LONGEST_LOOK_S)
        self._checked_s = answered_s
        # Each time is used where it errs on the side of no alarm, so a pause of ours raises none.
        if frames:
            self._heard_s = answered_s
            self._least_lag_s = min(self._least_lag_s, answered_s - covered_s)
        missing_s = asked_s - covered_s - self._least_lag_s
        if missing_s <= self._tolerance_s:
            self._in_step_s, self._behind_s = answered_s, 0.0
        patience_s = settings.timeout_s + self._period_s
        if asked_s - self._heard_s > patience_s:
            return f"no values for {asked_s - self._heard_s:.2f} s; check power and cable"
        if frames and self._behind_s > patience_s:
            return (
                f"about {max(1, round(missing_s / self._period_s))} frames were lost within the "
                f"last {asked_s - self._in_step_s:.2f} s; lower the rate or check the link"
            )
        return None
