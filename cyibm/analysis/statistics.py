"""Means, amplitudes and frequencies of a history, over its settled part."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cyibm.errors import CaseError

_SAMPLES, _BLOCKS = 8192, 24
# How far a settled block may be off: over the way that the mean has come, and over the swing.
_LEVEL, _SWING = 0.003, 0.03
_QUIET = 1e-6  # of the whole range: a smaller wave is noise


class Statistics(NamedTuple):
    """A history, summed up over its settled part.

    Attributes:
        mean: The mean in time, over whole periods.
        amplitude: Half the range within a period, on average.
        frequency: The dominant one [Hz]; 0 if it does not oscillate.
        since: When the settled part begins [s].
        is_settled: False if it still drifts or grows. The figures are then those of its very end.
    """

    mean: float
    amplitude: float
    frequency: float
    since: float
    is_settled: bool


class LoadStatistics(NamedTuple):
    """A body's coefficients, summed up over the settled part of their history.

    Attributes:
        drag, lift: The `Statistics` of each coefficient.
        strouhal: The lift's frequency, times the reference length, over the stream's speed.
    """

    drag: Statistics
    lift: Statistics
    strouhal: float


def statistics(time: ArrayLike, values: ArrayLike) -> Statistics:
    """The mean, amplitude and dominant frequency of a history, from where it has settled.

    Adding a constant to the values changes the mean, and nothing else.

    Args:
        time: Rising times, which need not be evenly spaced [s].
        values: A number for each. Those that are NaN are left out.

    Example:
        >>> t = np.linspace(0, 20, 2000)
        >>> found = ib.statistics(t, 3 + 5 * np.exp(-t) + np.sin(2 * np.pi * t))
        >>> print(f"{found.mean:.2f} {found.amplitude:.2f} {found.frequency:.2f}")
        3.00 1.00 1.00
    """
    time, values = np.asarray(time, float), np.asarray(values, float)
    if time.ndim != 1 or time.shape != values.shape or (np.diff(time) < 0).any():
        raise CaseError("statistics needs rising times and one value for each, as two flat lists")
    time, values = time[np.isfinite(values)], values[np.isfinite(values)]
    if len(time) < 8 or time[0] == time[-1]:
        raise CaseError("statistics needs at least 8 values; run for longer")

    # Nothing is judged against the mean, which only sets what rounding can hide.
    datum, noise = values[-1], _QUIET * np.ptp(values) + 16 * np.spacing(np.abs(values).max())
    values = values - datum
    frequency = _frequency(time, values, time[-1] - np.ptp(time) / 2, noise)
    length = 1 / frequency if frequency else np.ptp(time) / _BLOCKS
    ends = time[-1] - length * np.arange(int(np.ptp(time) / length + 1e-9))  # the latest first
    blocks = np.interp(ends[:, None] - length * (np.arange(200) + 0.5) / 200, time, values)
    levels, swings = blocks.mean(axis=1), np.ptp(blocks, axis=1) / 2
    alike = np.ones(len(ends), bool)
    for each in (levels, swings):
        late = each[: max(len(ends) // 5, 2)]
        # An irregular history scatters from block to block. A drift does not count as scatter.
        scatter = np.abs(np.diff(late, 2)).mean() if len(late) > 2 else 0
        allowed = _LEVEL * np.ptp(levels) + _SWING * swings[: len(late)].mean() + 3 * scatter
        alike &= np.abs(each - late.mean()) <= allowed + noise
    count = len(ends) if alike.all() else int(alike.argmin())
    is_settled, count = count >= max(len(ends) / 4, 2), max(count, 1)
    since = float(ends[count - 1] - length)
    frequency = frequency and (_frequency(time, values, since, noise) or frequency)
    mean, amplitude = datum + levels[:count].mean(), swings[:count].mean()
    return Statistics(float(mean), float(amplitude), frequency, since, is_settled)


def _frequency(time: np.ndarray, values: np.ndarray, since: float, noise: float) -> float:
    """The peak of the windowed spectrum; 0 if that has under two periods, or is only noise."""
    even = np.linspace(since, time[-1], _SAMPLES)
    signal = np.interp(even, time, values)
    wave = signal - np.polynomial.Polynomial.fit(even, signal, 1)(even)
    if np.ptp(wave) <= noise:
        return 0.0
    padding = 64  # samples the spectrum finely enough to read its peak off
    periods = (
        np.abs(np.fft.rfft(wave * np.hanning(_SAMPLES), padding * _SAMPLES)).argmax() / padding
    )
    return float(periods / np.ptp(even)) if periods >= 1.9 else 0.0
