"""Natural frequencies and damping from a free vibration."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analysis.errors import InputError
from analysis.records import Floats
from analysis.signals.samples import noise_sd, readable

LEAST_SAMPLES = 16
_LEAST_CYCLES = 1.5
_MOST_DECREMENT = 2.0  # a faster decay is a bump, not a vibration
_SPARE_TERMS = 3  # to absorb a curved trend or an unwanted mode, which would bias the rest
_TRIAL_DECAYS = (0.0, 3.0, 10.0, 30.0, 100.0)  # per record length
_NEGLIGIBLE = 1e-8  # share of the signal's energy


@dataclass(frozen=True)
class Mode:
    """A damped sinusoid. `amplitude` is at the first sample, in the channel where it is largest."""

    frequency_hz: float
    frequency_u_hz: float
    log_decrement: float
    amplitude: float


class _Fit:
    """The best amplitudes for given poles: rows of (angle, decay), both per record length."""

    def __init__(self, data: Floats, poles: Floats) -> None:
        self.poles = poles
        self.time = np.arange(len(data)) / len(data)
        rates = 1j * poles[:, 0] - np.maximum(poles[:, 1], -10.0)
        self.waves = np.exp(np.outer(self.time, rates))
        basis = np.column_stack([self.waves.real, self.waves.imag, self.time**0, self.time])
        # Through the small Gram matrix: far quicker than factorising the tall basis.
        self.basis = basis
        self.solver = np.linalg.pinv(basis.T @ basis, rcond=1e-13, hermitian=True) @ basis.T
        weights = self.solver @ data
        count = len(poles)
        self.amplitudes = weights[:count] - 1j * weights[count : 2 * count]
        self.residual = data - basis @ weights
        self.cost = float(np.sum(self.residual**2))

    def jacobian(self) -> Floats:
        """Of the residual by the poles, less what the amplitudes can take up (Kaufman's form)."""
        columns = []
        for wave, amplitudes in zip(self.waves.T, self.amplitudes, strict=True):
            change = np.outer(self.time * wave, amplitudes)
            for part in (change.imag, change.real):
                columns.append((part - self.basis @ (self.solver @ part)).ravel())
        return np.array(columns).T


def fit_modes(values: ArrayLike, dt_s: float, max_modes: int) -> list[Mode]:
    """The strongest damped sinusoids common to the rows of `values`, in ascending frequency.

    Each row has its own constant, slope, amplitudes and phases. Terms are added one at a time,
    from the strongest line left in the residual, until one fails to stand out from the noise.
    """
    rows = np.atleast_2d(readable(values))
    if rows.ndim != 2 or np.isnan(rows).any():
        raise InputError("modes need one row of samples per channel, with none missing")
    if not 0 < dt_s < math.inf:
        raise InputError(f"modes need a positive sampling interval, not {dt_s:g} s")
    if max_modes < 1 or rows.shape[1] < LEAST_SAMPLES:
        return []
    rows = rows[np.ptp(rows, axis=1) > 1e-12 * np.abs(rows).max(axis=1)]
    if not len(rows):
        return []
    scales = np.array([max(noise_sd(row), 1e-4 * float(np.ptp(row))) for row in rows])
    data = (rows - rows.mean(axis=1, keepdims=True)).T / scales
    negligible = _NEGLIGIBLE * float(np.sum(data**2))
    # What the best of all trial frequencies can gain from noise alone, with a wide margin.
    chance = (2 * math.log(len(data)) + 4 * len(rows) + 25) * (1 + 40 / len(data))

    fit = _Fit(data, np.empty((0, 2)))
    for _ in range(min(max_modes + _SPARE_TERMS, len(data) // 8)):
        if fit.cost <= negligible:
            break
        trial = _refined(data, np.vstack([fit.poles, _strongest_line(fit.residual)]))
        # Modes not yet fitted pass for noise, so this test is lenient; the strict one comes last.
        noise = float(np.median(_power_near(trial.residual, trial.poles[-1])))
        if fit.cost - trial.cost < max(chance * max(noise / 3, 1.0), negligible):
            break
        fit = trial
    ranked = sorted(_vibrations(fit, scales, len(data) * dt_s, chance), key=lambda each: -each[0])
    return sorted((mode for _, mode in ranked[:max_modes]), key=lambda mode: mode.frequency_hz)


def _strongest_line(residual: Floats) -> Floats:
    """The pole whose decaying wave best matches the residual."""
    from scipy.fft import next_fast_len, rfft

    count = len(residual)
    size = next_fast_len(4 * count, real=True)
    best, pole = -1.0, np.zeros(2)
    for decay in _TRIAL_DECAYS:
        envelope = np.exp(-decay * np.arange(count) / count)
        power = np.sum(np.abs(rfft(residual.T * envelope, size)) ** 2, axis=0)
        line = 1 + int(np.argmax(power[1:-1]))
        match = float(power[line] / np.sum(envelope**2))
        if match > best:
            best, pole = match, np.array([2 * math.pi * line * count / size, decay])
    return pole


def _refined(data: Floats, poles: Floats) -> _Fit:
    """Levenberg-Marquardt on the poles alone, stopped once a step is lost in the noise."""
    fit, restraint = _Fit(data, poles), 1e-4
    for _ in range(25):
        # A pole near zero stands for a curved trend. It is ill-determined and would stall the rest.
        jacobian = fit.jacobian() * np.repeat(np.hypot(*fit.poles.T) > 2, 2)
        normal, slope = jacobian.T @ jacobian, jacobian.T @ fit.residual.ravel()
        for _ in range(8):
            step = np.linalg.lstsq(normal + restraint * np.diag(np.diag(normal)), -slope)[0]
            trial = _Fit(data, fit.poles + step.reshape(-1, 2))
            if trial.cost < fit.cost:
                break
            restraint *= 10
        else:
            break
        gain, fit, restraint = fit.cost - trial.cost, trial, restraint / 10
        if gain < 0.05 * fit.cost / data.size:
            break
    return fit


def _power_near(residual: Floats, pole: Floats) -> Floats:
    """The residual's periodogram around this pole; for white noise its mean is the variance."""
    power = np.mean(np.abs(np.fft.rfft(residual, axis=0)) ** 2, axis=1) / len(residual)
    line = min(int(abs(pole[0]) / (2 * math.pi)), len(power) - 1)
    reach = max(20, line // 4)
    return np.asarray(power[max(1, line - reach) : line + reach + 1])


def _vibrations(
    fit: _Fit, scales: Floats, length_s: float, chance: float
) -> list[tuple[float, Mode]]:
    """Energy and mode of each term that is a well-determined vibration."""
    if not len(fit.poles):
        return []
    jacobian = fit.jacobian()
    normal = jacobian.T @ jacobian
    sizes = np.sqrt(np.diag(normal)) + 1e-150
    unit_normal = normal / np.outer(sizes, sizes) + 1e-12 * np.eye(len(sizes))
    angle_errors = (np.sqrt(np.abs(np.diag(np.linalg.inv(unit_normal)))) / sizes)[::2]
    found = []
    for index, pole in enumerate(fit.poles):
        cycles, decay = abs(float(pole[0])) / (2 * math.pi), float(pole[1])
        noise = float(np.mean(_power_near(fit.residual, pole)))
        error = angle_errors[index] * math.sqrt(noise) / (2 * math.pi)
        amplitudes = np.abs(fit.amplitudes[index])
        energy = float(np.sum(amplitudes**2) * np.sum(np.abs(fit.waves[:, index]) ** 2)) / 2
        if (
            _LEAST_CYCLES <= cycles < len(fit.time) / 2
            and -1 < decay < _MOST_DECREMENT * cycles
            and error < 0.05 * cycles
            and energy > chance * max(1.5 * noise, 1.0)
        ):
            mode = Mode(
                frequency_hz=cycles / length_s,
                frequency_u_hz=2 * float(error) / length_s,
                log_decrement=decay / cycles,
                amplitude=float(np.max(amplitudes * scales)),
            )
            found.append((energy, mode))
    return found
