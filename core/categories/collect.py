"""From the user's rows to `CategorySamples`, with an account of each row left out or merged."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from ..lab.cells import Status, as_text, read_cell
from ..limits import MAX_CATEGORIES
from ..messages import Note, SillmarkError, counted, listed
from ..samples.collect import leave_out_rows, stray_notes
from ..samples.samples import Samples, as_coordinates, check_sample_count, group_rows
from .samples import CategorySamples

_NO_LABEL = frozenset(("", "null", "<null>", "nan", "na", "n/a", "#n/a", "-", "--", "?"))
"""“None” is not among them: it is a class of odour or staining."""
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b"))
_WHOLE = re.compile(r"(-?[0-9]+)\.0+")
_NUMBER = re.compile(r"[<>]? ?-?[0-9]+([.,][0-9]+)?(e[+-]?[0-9]+)?")
_FEWEST_PLACES, _FEWEST_OF_A_KIND = 3, 5


def label_key(label: str) -> str:
    """The form in which spellings of a label are compared: lower case, trimmed, and 2 for 2.0."""
    text = " ".join(unicodedata.normalize("NFC", label).translate(_INVISIBLE).split()).casefold()
    whole = _WHOLE.fullmatch(text)
    return whole[1] if whole else text


def holds_names(cells: Sequence[object] | np.ndarray) -> bool:
    """Whether a field holds names that recur, rather than results. If unclear, it holds results.

    >>> holds_names(["Clay", "Sand", "Clay", "Sand"]), holds_names(["<0.05", "ND", "dry", "lost"])
    (True, False)
    """
    counts = Counter(label_key(text) for text in map(as_text, cells))
    statuses = {key: read_cell(key).status for key in counts if key not in _NO_LABEL}
    names = [counts[key] for key, status in statuses.items() if status == Status.UNREADABLE]
    results = [counts[key] for key, status in statuses.items() if status <= Status.ABOVE]
    recurring = 2 <= len(names) <= sum(names) / 2
    return recurring and 2 * len(results) < len(names) and 10 * sum(results) < sum(names)


def collect_categories(
    coordinates: Any,
    cells: Sequence[object] | np.ndarray,
    *,
    ids: Sequence[int] | np.ndarray | None = None,
    holes: Sequence[object] | np.ndarray | None = None,
    excluded: Collection[int] = (),
    name: str = "category",
    distance_unit: str = "",
) -> CategorySamples:
    """Categorical samples from rows as a layer gives them.

    `cells` are labels: text, numbers or None. A row with no place has NaN coordinates. `holes`
    names each row's borehole, and `excluded` holds the ids of rows that the user leaves out.

    >>> found = collect_categories([(0, 0), (1, 0), (0, 1), (1, 1)], ["Sand", "sand ", 7, None])
    >>> found.labels, found.codes.tolist()
    (('7', 'Sand'), [1, 1, 0])
    """
    check_sample_count(len(coordinates))
    if not len(coordinates):
        raise SillmarkError("There are no rows to read. Check the layer's filter and selection.")
    points = as_coordinates(coordinates)
    row_ids = np.arange(len(points)) if ids is None else np.asarray(ids, dtype=np.int64)
    if {len(cells), len(row_ids), len(cells if holes is None else holes)} != {len(points)}:
        raise SillmarkError("Give one label, one id and any hole for each point.")
    texts, keys = _read(cells)
    used, notes = leave_out_rows(points, row_ids, excluded, {"missing": (keys == "", "no label")})
    rows = np.flatnonzero(used)
    labels, codes = _numbered(texts[rows], keys[rows], name)
    notes += _spelling_notes(texts[rows], np.array(labels, dtype=object)[codes], row_ids[rows])
    kept, merging = _one_a_place(points[rows], codes, row_ids[rows])
    present, codes = np.unique(codes[kept], return_inverse=True)
    labels, rows, notes = [labels[code] for code in present], rows[kept], notes + merging
    _check_enough(len(rows), labels, name, notes)
    samples = Samples(
        points[rows],
        codes,
        ids=row_ids[rows],
        holes=None if holes is None else _hole_numbers(_read(holes)[1][rows], points[rows]),
        name=name,
        distance_unit=distance_unit,
        notes=(*notes, *_warnings(points[rows], labels, codes, row_ids[rows])),
        rows_read=len(points),
    )
    return CategorySamples(samples, tuple(labels))


def _read(cells: Sequence[object] | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's text, and its key, which is empty if it holds no label."""
    texts = [as_text(cell) for cell in cells]
    keys = {text: "" if (key := label_key(text)) in _NO_LABEL else key for text in set(texts)}
    return np.array(texts, dtype=object), np.array([keys[text] for text in texts], dtype=object)


def _numbered(texts: np.ndarray, keys: np.ndarray, name: str) -> tuple[list[str], np.ndarray]:
    """The labels in their commonest spellings, 2 before 10, and each row's position among them."""
    spellings: dict[str, str] = {}
    for (key, text), _ in Counter(zip(keys, texts)).most_common():
        spellings.setdefault(key, text)
    if len(spellings) > MAX_CATEGORIES:
        numeric = sum(bool(_NUMBER.fullmatch(key)) for key in spellings) > 0.8 * len(spellings)
        raise SillmarkError(
            f"“{name}” has {len(spellings):,} different values"
            f" ({listed([text[:30] for text in spellings.values()], 3)}), and the limit is"
            f" {MAX_CATEGORIES} categories. "
            + (
                "If they are measurements, map them as numbers. Otherwise group them first."
                if numeric
                else "Choose a field of classes, such as soil types, or group the rare ones first."
            )
        )
    order = sorted(spellings, key=lambda key: re.sub(r"[0-9]+", lambda n: n[0].zfill(20), key))
    codes = np.array([order.index(key) for key in keys], dtype=np.intp)
    return [spellings[key] for key in order], codes


def _spelling_notes(texts: np.ndarray, labels: np.ndarray, ids: np.ndarray) -> list[Note]:
    changed = texts != labels
    if not changed.any():
        return []
    pairs = [f"“{a}” as “{b}”" for a, b in dict.fromkeys(zip(texts[changed], labels[changed]))]
    text = f"{counted(int(changed.sum()), 'row')} read with another spelling: {listed(pairs)}."
    return [Note("spellings", text, tuple(ids[changed].tolist()), warning=False)]


def _one_a_place(
    points: np.ndarray, codes: np.ndarray, ids: np.ndarray
) -> tuple[np.ndarray, list[Note]]:
    """The first row of each place's commonest label. A place with a tie has none."""
    places = group_rows(points)
    shared = np.flatnonzero(np.bincount(places)[places] > 1)
    if not len(shared):
        return np.arange(len(points)), []
    own = np.unique(places[shared], return_inverse=True)[1]
    votes = np.zeros((own.max() + 1, MAX_CATEGORIES), dtype=np.int32)
    np.add.at(votes, (own, codes[shared]), 1)
    tied = (votes == votes.max(axis=1, keepdims=True)).sum(axis=1) > 1
    mixed = np.count_nonzero(votes, axis=1) > 1
    cure = " If they are from boreholes, give their depths." if points.shape[1] == 2 else ""
    notes = []
    for topic, where, what in (
        ("duplicates", ~mixed, "agree, and are merged."),
        ("outvoted", mixed & ~tied, f"disagree, so the commonest label is used.{cure}"),
        ("conflicts", tied, f"disagree with no majority, and are left out.{cure}"),
    ):
        if named := tuple(ids[shared[where[own]]].tolist()):
            rows = f"{len(named):,} rows that share {counted(int(where.sum()), 'place')}"
            text = f"{rows} (id {listed(named)}) {what}"
            notes.append(Note(topic, text, named, topic != "duplicates"))
    kept = np.delete(
        np.arange(len(points)), shared[tied[own] | (codes[shared] != votes.argmax(1)[own])]
    )
    return np.sort(kept[np.unique(places[kept], return_index=True)[1]]), notes


def _hole_numbers(keys: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Rows with no name for their hole share one if they share a place on the map."""
    numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    named = np.array([numbers[key] for key in keys])
    return np.where(keys == "", len(numbers) + group_rows(points[:, :2]), named)


def _check_enough(places: int, labels: list[str], name: str, notes: list[Note]) -> None:
    reasons = "".join(f"{note.text} " for note in notes if note.warning)
    if places < _FEWEST_PLACES:
        raise SillmarkError(
            f"Too few samples: “{name}” has a label at {counted(places, 'place')}, and a map needs"
            f" at least {_FEWEST_PLACES}. {reasons}Check the field, the filter and the selection."
        )
    if len(labels) == 1:
        raise SillmarkError(
            f"“{name}” is “{labels[0]}” at every sample, so there is nothing to map."
            f" {reasons or 'Choose another field.'}".rstrip()
        )
    if len(labels) == places > _FEWEST_PLACES:
        raise SillmarkError(
            f"“{name}” is different at every sample, so it holds names or measurements rather than"
            " categories. Choose a field of classes, such as soil types."
        )


def _warnings(
    points: np.ndarray, labels: list[str], codes: np.ndarray, ids: np.ndarray
) -> list[Note]:
    notes, rare = [], np.bincount(codes) < _FEWEST_OF_A_KIND
    if rare.any():
        names = listed([f"“{label}”" for label, few in zip(labels, rare) if few])
        text = (
            f"There are fewer than {_FEWEST_OF_A_KIND} samples of {names}, which is too few to fit"
            " a variogram: check the spelling, or group rare categories with others."
        )
        notes.append(Note("rare-categories", text, tuple(ids[rare[codes]].tolist())))
    return [*notes, *stray_notes(Samples(points, codes, ids=ids))]
