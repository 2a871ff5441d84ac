"""Writing files safely. A failed write keeps the earlier file, and text in a CSV stays text."""

from __future__ import annotations

import os
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from .messages import SillmarkError

DRAFT = ".sillmark-part"
"""The end of the name of a temporary folder that holds unfinished outputs."""

_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]")
# A signed number, perhaps with a unit or a qualifier after it; or dashes for a missing result.
_RESULT = re.compile(r"\s*([+-][\d.,]+([eE][+-]?\d+)?( ?[^\W\d]+| [\w %/]*)?|-+)\s*")


def csv_cell(value: Any) -> Any:
    """A value for a CSV file. Text that a spreadsheet would run as a formula gets an apostrophe
    before it. Numbers, and results such as `-2` or `<0.05`, are unchanged."""
    if isinstance(value, str) and _FORMULA.match(value) and not _RESULT.fullmatch(value):
        return f"'{value}"
    return value


def unwritable(path: Path, reason: object) -> SillmarkError:
    """The error for an output that cannot be written."""
    if path.parent.name.endswith(DRAFT):
        path = path.parent.with_name(path.name)
    why = getattr(reason, "strerror", None) or reason
    return SillmarkError(
        f"“{path}” cannot be written ({why}). Choose a folder that you may write to, with free"
        " space. Any earlier file is unchanged."
    )


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A temporary path to write to. It replaces `path` only if no error occurs."""
    target = Path(path)
    draft = target.with_name(f"{target.stem}.{uuid.uuid4().hex[:8]}.part{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        os.replace(draft, target)
    except OSError as error:
        raise unwritable(target, error) from None
    finally:
        with suppress(OSError):
            draft.unlink()
