"""A made-up groundwater site: a plume that fades, seen in wells that are sampled each quarter."""

from datetime import date, timedelta

import numpy as np

START = date(2015, 1, 15)


def truth(points, days):
    """In µg/l, at days counted from the start. It halves in about two years."""
    shape = ((points[..., 0] - 70) / 45) ** 2 + ((points[..., 1] - 50) / 25) ** 2
    return np.exp(8 * np.exp(-shape / 2) - 1 - days / 1000)


def monitored(wells=12, rounds=8, seed=0):
    """The points, and columns as an import names them. A round takes up to five days."""
    rng = np.random.default_rng(seed)
    places = rng.uniform((0, 0), (200, 100), (wells, 2)).round(1)
    places[0] = 70, 50
    well, number = np.tile(np.arange(wells), rounds), np.repeat(np.arange(rounds), wells)
    days = 91 * number + well % 5
    values = truth(places[well], days) * rng.lognormal(0, 0.2, len(well))
    return places[well], {
        "location": [f"MW-{own + 1}" for own in well],
        "date": [(START + timedelta(int(day))).isoformat() for day in days],
        "benzene": [f"{value:.3g}" if value >= 0.5 else "<0.5" for value in values],
    }
