"""Colours that colour-blind readers can tell apart, for plots and maps alike."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ...core.messages import number
from ...core.samples.transforms import TRANSFORMS, Transform

STRUCTURES = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00")
"""Okabe and Ito's set, without the yellow and the black."""
ACCENT = "#d55e00"
ENVELOPE = "#9e9ac8"

RAMPS = {
    "estimate": ("#440154", "#3b528b", "#21918c", "#5ec962", "#fde725"),
    "variance": ("#fcfbfd", "#dadaeb", "#9e9ac8", "#6a51a3", "#3f007d"),
    "diverging": ("#2166ac", "#92c5de", "#f7f7f7", "#f4a582", "#b2182b"),
}
"""Viridis, and ColorBrewer's purples and blue-to-red."""

ZONES = {"clean": "#92c5de", "uncertain": "#fee090", "contaminated": "#b2182b"}


def structure_colour(index: int) -> str:
    return STRUCTURES[index % len(STRUCTURES)]


def ramp_stops(values: np.ndarray, transform: str = Transform.name) -> np.ndarray:
    """The five values at which a ramp's colours lie: from the least to the greatest, evenly on the
    model's scale, so that a few high cells do not leave all others in one colour."""
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
    if high - low <= 1e-6 * abs(high):
        high = low + (abs(low) * 1e-3 or 1.0)
    return TRANSFORMS.get(transform, Transform).ramp(low, high, 5)


@dataclass(frozen=True, eq=False)
class Legend:
    """A ramp whose five colours lie at `stops`; or `classes`, a name and a colour for each of the
    codes 0, 1, 2, …, or for each band of values that the `edges` divide."""

    stops: np.ndarray = field(default_factory=lambda: np.linspace(0, 1, 5))
    ramp: str = "estimate"
    classes: tuple[tuple[str, str], ...] = ()
    edges: tuple[float, ...] = ()
    open_below: bool = False
    """Whether the ramp's first colour also stands for all lower values."""

    @property
    def entries(self) -> tuple[tuple[str, str], ...]:
        """Words, and the colour that goes with them."""
        first, *others = map(number, self.stops.tolist())
        words = ("≤ " * self.open_below + first, *others)
        return self.classes or tuple(zip(words, RAMPS[self.ramp]))

    def pixels(self, image: np.ndarray) -> np.ndarray:
        """Red, green, blue and alpha bytes for each cell. NaN is clear."""
        colours = np.array([list(bytes.fromhex(colour[1:])) for _, colour in self.entries])
        stops = np.arange(len(colours)) if self.classes else self.stops
        known = np.isfinite(image)
        image = np.searchsorted(self.edges, image) if self.edges else image
        channels = [np.interp(np.where(known, image, 0), stops, channel) for channel in colours.T]
        return np.stack([*channels, 255 * known], axis=-1).astype(np.uint8)


def value_legend(values: np.ndarray, transform: str, lowest: float | None) -> Legend:
    """Values below the `lowest` detection limit share one colour, since no sample shows them."""
    if lowest is not None and (values < lowest).any() and (values > lowest).any():
        return Legend(ramp_stops(np.maximum(values, lowest), transform), open_below=True)
    return Legend(ramp_stops(values, transform))


PROBABILITY = Legend(ramp="diverging")

CATEGORIES = (*STRUCTURES, "#f0e442", "#332288", "#882255", "#999933", "#bbbbbb", "#444444")
"""With Okabe and Ito's yellow, three of Paul Tol's muted colours, and two greys."""


def category_legend(labels: tuple[str, ...]) -> Legend:
    return Legend(classes=tuple(zip(labels, CATEGORIES)))
