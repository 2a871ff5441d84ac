"""Wells that hold free product. They have no result, but they are not clean."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..lab.cells import FREE_PRODUCT, Status
from ..lab.columns import Column
from ..messages import Note, counted, listed
from ..samples.samples import group_rows
from .rows import Rows


def with_free_product(column: Column, rows: Rows, cells: np.ndarray) -> Column:
    """Each such cell becomes a censored value above its well's highest detection, or the site's."""
    if cells.dtype != object:
        return column
    holding = np.array([isinstance(c, str) and c.strip().upper() == FREE_PRODUCT for c in cells])
    detected = np.isfinite(column.values) & ~np.isin(column.status, (Status.BELOW, Status.REJECTED))
    if not (holding.any() and detected.any()):
        return column
    wells = group_rows(np.nan_to_num(rows.points[:, :2])) if rows.holes is None else rows.holes
    highest = np.full(wells.max() + 1, np.nan)
    np.fmax.at(highest, wells[detected], column.values[detected])
    lower_limits = np.nan_to_num(highest, nan=np.nanmax(highest))[wells]
    named = tuple(rows.ids[holding].tolist())
    text = (
        f"Free product in {counted(len(named), 'sample')} (id {listed(named)}) is taken as above"
        " the well's highest result, or above the site's if the well has none. Leave these"
        " samples out if the product does not contain this substance."
    )
    return replace(
        column,
        values=np.where(holding, lower_limits, column.values),
        status=np.where(holding, Status.ABOVE, column.status).astype(column.status.dtype),
        notes=(*column.notes, Note("free-product", text, named)),
    )
