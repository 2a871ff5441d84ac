"""Undo and redo over whole states."""

from __future__ import annotations

from .state import State

_LONGEST = 200


class History:
    def __init__(self, state: State | None = None) -> None:
        self.state = state or State()
        self.past: list[State] = []
        self.future: list[State] = []

    def step(self, state: State) -> None:
        """Move on to a new state, as one step that can be undone."""
        if state != self.state:
            self.past = [*self.past[-_LONGEST:], self.state]
            self.state, self.future = state, []

    def undo(self) -> None:
        if self.past:
            self.future.append(self.state)
            self.state = self.past.pop()

    def redo(self) -> None:
        if self.future:
            self.past.append(self.state)
            self.state = self.future.pop()
