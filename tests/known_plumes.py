"""Made-up plumes that grow, shrink or stay, on the ground of `known_sites`, with their wells.

Each follows the advection-dispersion equation from a strip source, is made rough by the aquifer,
and sways and swells with the seasons. None is a Gaussian field on any scale.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import erf, erfc

from tests.known_sites import CELL, CENTRES, _gap, _rough
from tests.studies import box, study_of

KINDS = ("growing", "shrinking", "steady")
THRESHOLD, POROSITY = 5.0, 0.25


class KnownPlume(NamedTuple):
    points: np.ndarray
    results: list[str]
    dates: list[str]
    truth: np.ndarray  # µg/l, with a row for each round and a column for each of the CENTRES

    @property
    def areas(self):
        return (self.truth > THRESHOLD).sum(axis=1) * CELL**2

    @property
    def masses(self):
        """In kg for each metre of thickness."""
        return (self.truth * (self.truth > THRESHOLD)).sum(axis=1) * CELL**2 * POROSITY * 1e-6

    def study(self, **settings):
        settings = {"threshold": THRESHOLD, "boundary": box(0, 0, 300, 200), **settings}
        columns = {"date": self.dates}
        return study_of(
            self.points, self.results, columns, time_field="date", unit="µg/l", **settings
        )


def _on_axis(random, count, source, angle):
    """A third of the wells follow the plume's axis from the source, and the others lie anywhere."""
    steps = np.linspace(5, 130, count // 3)[:, None] * (np.cos(angle), np.sin(angle))
    aimed = source + steps + random.normal(0, 6, steps.shape)
    aimed = np.unique([np.hypot(*(CENTRES - at).T).argmin() for at in aimed])
    others = np.setdiff1d(np.arange(len(CENTRES)), aimed)
    return np.append(aimed, random.choice(others, count - len(aimed), replace=False))


def _stepped_out(random, count, source, highest):
    """As in `known_sites`, two fifths step out from earlier hits. One well is at the source."""
    cells = [np.hypot(*(CENTRES - source).T).argmin()]
    while len(cells) < count * 6 // 10:
        cells.append(max(random.choice(len(CENTRES), 4), key=lambda cell: _gap(cells, cell)))
    while len(cells) < count:
        hit = random.choice([cell for cell in cells if highest[cell] > THRESHOLD])
        distance = np.hypot(*(CENTRES - CENTRES[hit]).T)
        cell = random.choice(np.flatnonzero((distance > 12) & (distance < 40)))
        if _gap(cells, cell) > 6:
            cells.append(cell)
    return np.array(cells)


def known_plume(kind, seed, wells=20, rounds=12, on_axis=False):
    """Quarterly rounds. One visit in ten is missed, and the detection limit falls half-way."""
    random = np.random.default_rng([seed, KINDS.index(kind)])
    angle = random.uniform(0, 2 * np.pi)
    source = (150, 100) - np.array([70, 45]) * (np.cos(angle), np.sin(angle))
    width, dispersivity = random.uniform(4, 12), random.uniform(0.3, 1.2)
    strength, length = 10 ** random.uniform(3, 4.3), random.uniform(15, 28)
    bend, rough = 3 * _rough(random, 25).ravel(), np.exp(0.5 * _rough(random, 8).ravel())
    fall, phase, truth = 10 ** random.uniform(1.3, 2.3), random.uniform(0, 2 * np.pi), []
    for number, share in enumerate(np.linspace(0, 1, rounds)):
        season = np.sin(phase + number * np.pi / 2)
        cos, sin = np.cos(angle + 0.05 * season), np.sin(angle + 0.05 * season)
        along, across = (CENTRES - source) @ (cos, sin), (CENTRES - source) @ (-sin, cos) + bend
        spread = np.sqrt(4 * dispersivity * np.maximum(along, 0) + 30)
        plume = (erf((across + width) / spread) - erf((across - width) / spread)) / 2
        plume *= np.where(along > 0, np.exp(-along / length), np.exp(-((along / 8) ** 2)))
        if kind == "growing":
            front = 20 + 110 * share
            plume *= erfc((along - front) / np.sqrt(12 * front)) / 2
        level = fall**-share if kind == "shrinking" else 1.0
        truth.append(strength * level * np.exp(0.2 * season) * rough * plume)

    if on_axis:
        cells = _on_axis(random, wells, source, angle)
    else:
        cells = _stepped_out(random, wells, source, np.max(truth, axis=0))
    number, at = np.nonzero(random.uniform(size=(rounds, wells)) > 0.1)
    values = np.array(truth)[number, cells[at]] * random.lognormal(0, 0.3, len(at))
    limits = np.where(number < rounds / 2, 1.0, 0.5)
    results = [f"<{limit:g}" if v < limit else f"{v:.3g}" for v, limit in zip(values, limits)]
    dates = np.datetime64("2015-02-01") + 91 * number + random.integers(0, 4, len(at))
    return KnownPlume(CENTRES[cells[at]], results, list(map(str, dates)), np.array(truth))
