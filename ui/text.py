"""Words and numbers as people read and type them."""

from __future__ import annotations

import math

from qgis.PyQt.QtCore import QCoreApplication

from ..core.messages import number
from ..core.samples.grid import Grid


def tr(text: str) -> str:
    """`text` in the user's language."""
    return QCoreApplication.translate("Sillmark", text)


def with_unit(value: float, unit: str, digits: int = 3) -> str:
    return f"{number(value, digits)} {unit}".strip()


def percent(share: float) -> str:
    if math.isnan(share):
        return "–"
    return f"{100 * share:.1f} %" if 0 < share < 0.0995 else f"{100 * share:.0f} %"


def chance_text(probability: float) -> str:
    """No model is sure enough for 0 or 100 %."""
    return (
        "< 1 %" if probability < 0.01 else "> 99 %" if probability > 0.99 else percent(probability)
    )


def titled(name: str, unit: str) -> str:
    """`zinc (mg/kg)`, or just the name."""
    return f"{name} ({unit})" if unit else name


def probability_title(field: str, threshold: float, unit: str) -> str:
    return tr("Probability of {} > {}").format(field, with_unit(threshold, unit, 6))


def grid_text(grid: Grid, unit: str) -> str:
    text = tr("{:,} × {:,} cells of {}").format(
        grid.columns, grid.rows, with_unit(grid.cell_size, unit)
    )
    levels = tr(", in {:,} levels of {}").format(grid.levels, with_unit(grid.level_height, unit))
    return text + levels * bool(grid.levels)
