"""The colours of contours, and of the bands between them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.drawing.posting import value_text

LINE, LIMIT_LINE = "#4d4d4d", "#a50f15"
_BELOW, _ABOVE = ("#8fbbdb", "#d3e5f3"), ("#fee8a0", "#fdb863", "#e9743a", "#c4452d")
_RISING = ("#ffffe0", "#fee391", "#feb24c", "#e9743a")
"""All are light enough for black text, and differ in lightness as well as in hue."""


def spread(ramp: Sequence[str], count: int) -> list[str]:
    """This many colours, evenly along a ramp."""
    channels = np.array([list(bytes.fromhex(colour[1:])) for colour in ramp]).T
    along = np.linspace(0, len(ramp) - 1, count) if count != 1 else [(len(ramp) - 1) / 2]
    mixed = np.array([np.interp(along, range(len(ramp)), channel) for channel in channels])
    return ["#" + bytes(colour.tolist()).hex() for colour in mixed.T.round().astype(np.uint8)]


def band_classes(
    edges: Sequence[float], limit: float | None = None, ramp: Sequence[str] = _RISING
) -> list[tuple[str, str]]:
    """The words and the colour of each band, from the lowest. Those up to a limit are blue."""
    texts = [value_text(edge) for edge in edges]
    between = [
        f"{low} – {high}" if "-" not in low else f"{low} … {high}"
        for low, high in zip(texts, texts[1:])
    ]
    words = [f"≤ {texts[0]}", *between, f"> {texts[-1]}"] if texts else [""]
    if limit not in edges:
        return list(zip(words, spread(ramp, len(words))))
    below = edges.index(limit) + 1
    return list(zip(words, spread(_BELOW, below) + spread(_ABOVE, len(words) - below)))
