"""The variogram map: semivariance for every offset in the plane."""

from __future__ import annotations

import numpy as np
from scipy.ndimage import uniform_filter1d

from .directions import Compass
from .empirical import BinnedPairs, semivariance


def variogram_map(pairs: BinnedPairs, size: int = 161) -> np.ndarray:
    """A square image from −max_lag to max_lag, north up, with NaN where there are no pairs.

    `pairs` must be binned by the compass. Each lag is averaged over an arc of about its own
    width, so the short lags, which have few pairs, are not a speckle.
    """
    sums, lags = pairs.sums.sums, pairs.lags
    circle = sums[:, :-1].copy()
    circle[:, 0] += sums[:, -1]  # 180° is 0°
    per_degree = (Compass.code_count - 1) / 180
    polar = np.full(circle.shape[1:], np.nan)
    for lag in range(lags.count):
        width = int(np.clip(np.degrees(1.5 / (lag + 0.5)), 20, 60) * per_degree) | 1
        count, _, differences = uniform_filter1d(circle[..., lag], width, mode="wrap") * width
        held = count > 0.5
        polar[held, lag] = semivariance(count[held], differences[held].clip(0), pairs.sums.robust)

    east = ((np.arange(size) + 0.5) * 2 / size - 1) * lags.maximum
    north = east[::-1, None]
    distance = np.hypot(east, north)
    code = np.rint(np.degrees(np.arctan2(east, north)) * per_degree).astype(int) % len(polar)
    lag_of_cell = np.minimum((distance / lags.width).astype(int), lags.count - 1)
    return np.where(distance <= lags.maximum, polar[code, lag_of_cell], np.nan)
