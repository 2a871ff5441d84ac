"""Writing a file so that a failure leaves no part of it, and spares the earlier one."""

from __future__ import annotations

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .messages import SillmarkError

DRAFT = ".sillmark-part"
"""How the name of a folder of drafts ends."""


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
    """A draft to write, which takes the place of `path` only if all goes well."""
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
