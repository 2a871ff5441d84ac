"""Words and numbers as people read and type them."""

from __future__ import annotations

import math
import traceback

from qgis.core import QgsMessageLog
from qgis.PyQt.QtCore import QCoreApplication

from ..core.messages import SillmarkError, counted, listed, number, with_unit
from ..core.samples.grid import Grid
from ..core.screening.table import Screening


def tr(text: str) -> str:
    """`text` in the user's language."""
    return QCoreApplication.translate("Sillmark", text)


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


def screening_summary(screening: Screening) -> str:
    """The finding of a screening, in one sentence."""
    limited = sum(row.limit is not None for row in screening.rows)
    analytes = counted(len(screening.rows), "analyte")
    if not limited:
        return tr("{}, none with a limit.").format(analytes)
    names = [row.analyte for row in screening.exceeding]
    if not names:
        return tr("{}, {} with a limit. No result is above its limit.").format(analytes, limited)
    return tr("{}, {} with a limit, {} above it: {}.").format(
        analytes, limited, len(names), listed(names, 3)
    )


def rough(value: float) -> str:
    """Three figures, with thousands apart: no amount here is known better."""
    return f"{float(f'{value:.3g}'):,.0f}" if 100 <= abs(value) < 1e15 else number(value)


def explain(error: BaseException) -> str:
    """One sentence for the user. The traceback of a fault of ours goes to QGIS's log."""
    if isinstance(error, SillmarkError):
        return str(error)
    if isinstance(error, MemoryError):
        return tr("There is not enough memory. Use larger cells or fewer samples.")
    trace = traceback.format_exception(type(error), error, error.__traceback__)
    QgsMessageLog.logMessage("".join(trace), "Sillmark", notifyUser=False)
    return tr("Sillmark met a fault of its own ({}). The details are in the log panel.").format(
        f"{type(error).__name__}: {error}"
    )
