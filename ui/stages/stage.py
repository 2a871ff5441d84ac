"""A stage names its inputs, or None while it lacks some. It runs again whenever they change."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, Callable

from ..pipeline import Work

if TYPE_CHECKING:
    from ..session import Session


@dataclass(frozen=True)
class Stage:
    """`prepare` takes the host and the inputs, on the GUI thread, and gives the work to do.

    `doing` says so in the status line. An `on_demand` stage runs only while something shows it.
    """

    doing: str
    inputs: Callable[[Session], tuple[Any, ...] | None]
    prepare: Callable[..., Work]
    live: bool = False
    on_demand: bool = False


def plain(work: Callable[..., Any]) -> Callable[..., Work]:
    """`prepare` for work that needs nothing of the host. Its last argument is the progress."""
    return lambda host, *inputs: partial(work, *inputs)


def given(*inputs: Any) -> tuple[Any, ...] | None:
    """The inputs, if all are there."""
    return None if any(value is None for value in inputs) else inputs
