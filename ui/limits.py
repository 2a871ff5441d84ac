"""The user's changes to the limits, which the state keeps as one line of text."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Callable

from ..core.messages import SillmarkError, counted
from ..core.screening.limits import Limits, parse_limits, pasted_limits
from ..core.screening.matching import limit_in
from .session import Session
from .text import tr


def read_limit_file(session: Session, path: str) -> None:
    """The file's limits replace all others, and are copied, so the project does not need it."""
    _adopt(session, lambda: session.host.read_limits(path), Path(path).name)


def paste_limits(session: Session, text: str) -> None:
    """Pasted limits are added, and replace those of the same names."""

    def read() -> Limits:
        if not text.strip():
            raise SillmarkError(tr("Copy the analytes and their limits from a spreadsheet first."))
        pasted = pasted_limits(text)
        return replace(pasted, entries=_present(session).updated(pasted.entries).entries)

    _adopt(session, read, _edited(session))


def type_limit(session: Session, analyte: str, text: str) -> None:
    """In the analyte's own unit, unless the text gives one. No text takes the limit away."""
    screening = session.value("screening")
    if not (screening and (row := screening.row(analyte))):
        return
    limits, old = _present(session), screening.used.get(analyte)
    shared = list(screening.used.values()).count(old) > 1
    kept = Limits(tuple(each for each in limits.entries if each != old or (text and shared)))
    try:
        if text:
            typed = parse_limits(f"limit = {text}").entries
            if len(typed) != 1:
                words = tr("“{}” is not a limit. Type a number above zero, and perhaps a unit.")
                raise SillmarkError(words.format(text))
            limit = replace(typed[0], name=analyte, unit=typed[0].unit or row.unit)
            if limit_in(limit, row.unit) is None:
                words = tr("{} cannot be converted to {}, the unit of {}. Use a unit of that kind.")
                raise SillmarkError(words.format(limit.unit, row.unit, analyte))
            kept = kept.updated([limit])
    except SillmarkError as error:
        session.host.tell(str(error), warning=True)
        return
    session.set_limits(str(kept), _edited(session))


def _present(session: Session) -> Limits:
    return session.host.open("limits").read() if session.state["limits"] else Limits()


def _edited(session: Session) -> str:
    source, mark = session.state["limits_source"], tr("your own entries")
    if source.endswith(mark):
        return source
    return tr("{} and {}").format(source, mark) if source else mark


def _adopt(session: Session, read: Callable[[], Limits], source: str) -> None:
    try:
        limits = read()
    except SillmarkError as error:
        session.host.tell(str(error), warning=True)
        return
    session.set_limits(str(limits), source, pick_worst=True)
    if limits.notes:
        said = " ".join(note.text for note in limits.notes)
        count = tr("There are now {}.").format(counted(len(limits.entries), "limit"))
        session.host.tell(f"{count} {said}", warning=any(note.warning for note in limits.notes))
