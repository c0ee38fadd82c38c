"""The best few of many offers, no two of them with the same key (compiled)."""

from typing import NamedTuple

import numpy as np

from cranefront.plumbing.arrays import Floats, Indices
from cranefront.plumbing.compiled import inline, lean
from cranefront.problem.tables import Records
from cranefront.problem.timeline import NONE

HALVINGS = 16


class Shortlists(NamedTuple):
    """Each list takes twice its width before it is cut, so that an offer takes constant time."""

    entries: Records  # [list, place]
    values: Floats  # [list, place]
    keys: Indices  # [list, place]
    places: Indices  # [list, bucket]: a hash table of the keys
    sizes: Indices
    cutoffs: Floats  # no offer of this value or more can be among the best
    width: int


def new_shortlists(count: int, width: int, entry: np.dtype[np.void]) -> Shortlists:
    return Shortlists(
        entries=np.zeros((count, 2 * width), entry),
        values=np.zeros((count, 2 * width)),
        keys=np.zeros((count, 2 * width), np.int64),
        places=np.full((count, 4 << width.bit_length()), NONE, np.int64),
        sizes=np.zeros(count, np.int64),
        cutoffs=np.full(count, np.inf),
        width=width,
    )


@lean
def empty(lists: Shortlists, row: int) -> None:
    lists.sizes[row], lists.cutoffs[row] = 0, np.inf
    for bucket in range(lists.places.shape[1]):
        lists.places[row, bucket] = NONE


@inline
def offer(lists: Shortlists, row: int, key: int, value: float) -> int:
    """The place at which to write the entry, or NONE if it is refused."""
    if lists.sizes[row] == 2 * lists.width:
        cut(lists, row)
    bucket = _bucket(lists, row, key)
    place = lists.places[row, bucket]
    if place == NONE:
        place = lists.places[row, bucket] = lists.sizes[row]
        lists.sizes[row] += 1
    elif value >= lists.values[row, place]:
        return NONE
    lists.keys[row, place], lists.values[row, place] = key, value
    return int(place)


@lean
def cut(lists: Shortlists, row: int) -> None:
    """Keep the best `width` entries. Among nearly equal ones, the first stay."""
    size, values = lists.sizes[row], lists.values[row]
    if size <= lists.width:
        return
    low, high, spare = np.inf, -np.inf, lists.width
    for place in range(size):
        low, high = min(low, values[place]), max(high, values[place])
    for _ in range(HALVINGS):
        middle, count = (low + high) / 2, 0
        for place in range(size):
            count += values[place] < middle
        if count <= lists.width:
            low, spare = middle, lists.width - count
        else:
            high = middle
    empty(lists, row)
    lists.cutoffs[row] = high
    for place in range(size):
        value, key, kept = values[place], lists.keys[row, place], lists.sizes[row]
        if value < low or (value <= high and spare > 0):
            spare -= value >= low
            lists.entries[row, kept] = lists.entries[row, place]
            values[kept], lists.keys[row, kept] = value, key
            lists.places[row, _bucket(lists, row, key)] = kept
            lists.sizes[row] += 1


@inline
def _bucket(lists: Shortlists, row: int, key: int) -> int:
    """The one that holds the key, or else the one that should."""
    mask = lists.places.shape[1] - 1
    bucket = key & mask
    while lists.places[row, bucket] != NONE and lists.keys[row, lists.places[row, bucket]] != key:
        bucket = (bucket + 1) & mask
    return int(bucket)
