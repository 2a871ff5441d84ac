"""Laboratory results as they are delivered: cells such as `<0.05`, columns and whole files."""

from .cells import Status
from .columns import Column, read_column
from .companions import Companions, doubtful_companions, guess_companions

__all__ = [
    "Column",
    "Companions",
    "Status",
    "doubtful_companions",
    "guess_companions",
    "read_column",
]
