"""Which states the table of completion bounds tells apart, and so how large it is.

Of each class of containers, a block knows only how many are begun. With one container in each
class it knows the set. Larger classes give a smaller table and weaker bounds (Lemma S7a).
"""

from collections.abc import Iterator
from itertools import combinations
from math import log
from typing import NamedTuple

import numpy as np

from cranefront.plumbing.arrays import Floats, Indices
from cranefront.problem import motion
from cranefront.problem.case import Case
from cranefront.search.moves import all_moves

Classes = tuple[tuple[int, ...], ...]  # a partition of the containers


class Layout(NamedTuple):
    """A block's number has a digit for each class: how many of it are begun."""

    step: Indices  # [container]: what beginning it adds to the number of the block
    place: Indices  # [move]: the x at which it ends, numbered from 1. Place 0 is a crane's start
    layer: Indices  # [block]: how many containers are begun
    begun: Indices  # [block]: the set of those that may be begun
    waiting: Indices  # [block]: the set of those that may not be
    places: Indices  # [block]: the set of places at which a crane may stand
    cells: Floats  # [block]


def layout_of(case: Case, classes: Classes) -> Layout:
    moves, cranes = all_moves(case), len(case.cranes)
    place = 1 + np.unique([move.last.x for move in moves], return_inverse=True)[1]
    containers, step = [move.container for move in moves], np.zeros(len(case.containers), np.int64)
    layer = begun = waiting = np.zeros(1, np.int64)
    places = np.ones(1, np.int64)
    for members in classes:
        step[list(members)], size = len(places), len(members)
        ends = np.bitwise_or.reduce(1 << place[np.isin(containers, members)])
        own = sum(1 << container for container in members)
        layer = np.add.outer(np.arange(size + 1), layer).ravel()
        begun = np.concatenate([begun, *[begun | own] * size])
        waiting = np.concatenate([*[waiting | own] * size, waiting])
        places = np.concatenate([places, *[places | ends] * size])
    has_relays = any(move.kind == "pick" for move in moves)
    loads = 1 + np.bitwise_count(begun).astype(float) * cranes * has_relays
    cells = loads * np.bitwise_count(places).astype(float) ** cranes
    return Layout(step, np.append(place, [0] * cranes), layer, begun, waiting, places, cells)


def singletons(case: Case) -> Classes:
    return tuple((container,) for container in range(len(case.containers)))


def ever_coarser(case: Case) -> Iterator[Classes]:
    """From the singletons on. Each step joins the classes that are most alike for what it saves."""
    slots = [(box.origin, box.target) for box in case.containers]
    ends = np.array([[motion.position(case, *slot).x for slot in pair] for pair in slots])
    apart = np.abs(ends[:, None] - ends).sum(axis=2)

    def spread(members: tuple[int, ...]) -> float:
        return apart[np.ix_(members, members)].sum() / len(members)

    def price(pair: Classes) -> float:
        a, b = pair
        saving = log((len(a) + 1) * (len(b) + 1) / (len(a + b) + 1))
        return (spread(a + b) - spread(a) - spread(b)) / saving

    yield (classes := singletons(case))
    while len(classes) > 1:
        a, b = min(combinations(classes, 2), key=price)
        yield (classes := (a + b, *(members for members in classes if members not in (a, b))))
