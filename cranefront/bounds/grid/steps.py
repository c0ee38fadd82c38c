"""Steps of the primal-dual hybrid gradient method, and cheapest paths in the grids (compiled).

Sums over the containers are taken in integers, so that they fill vector registers.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy import float32, int32
from numpy.typing import NDArray

from cranefront.plumbing.arrays import Floats, Indices
from cranefront.plumbing.borrow import borrow
from cranefront.plumbing.compiled import inline, kernel, lean

Reals = NDArray[np.float32]
Places = NDArray[np.uint32]  # in an array
Blend = tuple[float, float, float]

_GRAINS, _BARRED = 2.0**18, 1e6


class Iterate(NamedTuple):
    values: Reals  # of the sparse part's columns, which begin with the arcs and their two loads
    duals: Reals  # of its rows, which begin with the paths' balances [node, layer, container]
    paths: Reals  # [arc, layer and container]: how much of the container's path takes the arc
    prices: Reals  # [arc, container]: of the row that allows it no more than the arc is used


class Terms(NamedTuple):
    """Minimise costs · values, with rows ≥ demand, or = demand where a dual has no floor."""

    rows: Places
    columns: Places
    entries: Reals
    costs: Reals
    demand: Reals
    floors: Reals
    column_steps: Reals
    row_steps: Reals
    other_steps: Reals  # of paths and of prices
    tails: Indices
    heads: Indices
    owners: Indices
    # Scratch:
    ahead: Reals  # each column's reduced cost, and then its value one step further on
    lack: Reals  # of each row, at those values
    paid: Reals  # for each arc, its prices' sum
    lanes: Reals  # [layer and container], for the arc in hand


@kernel
def advance(given: Terms, now: Iterate, anchor: Iterate, blends: Reals) -> None:
    """For each blend, take a step and keep so much of its end, of its start and of the anchor."""
    terms, at, back = borrow(given), borrow(now), borrow(anchor)
    arcs, ahead, lack = len(terms.tails), terms.ahead, terms.lack
    for n in range(len(blends)):
        blend = blends[n, 0], blends[n, 1], blends[n, 2]
        for j in range(len(ahead)):
            ahead[j] = terms.costs[j]
        for arc in range(arcs):
            ahead[arc] -= terms.paid[arc]
        _take_off(ahead, terms.columns, terms.entries, at.duals, terms.rows)
        _step_columns(terms, at.values[:arcs], back.values, 0, blend)
        _step_columns(terms, at.values[3 * arcs :], back.values, 3 * arcs, blend)
        for row in range(len(lack)):
            lack[row] = terms.demand[row]
        for arc in range(arcs):
            _step_paths(terms, at, back, arc, blend)
            _step_prices(terms, at, back, arc, blend)
        _take_off(lack, terms.rows, terms.entries, ahead, terms.columns)
        duals, old, floors, steps = at.duals, back.duals, terms.floors, terms.row_steps
        for row in range(len(lack)):
            new = max(duals[row] + steps[row] * lack[row], floors[row])
            duals[row] = _blended(blend, new, duals[row], old[row])


@inline
def _blended(blend: Blend, new: Any, old: float, anchor: float) -> float:
    return blend[0] * new + blend[1] * old + blend[2] * anchor


@lean
def _take_off(totals: Reals, into: Places, entries: Reals, factors: Reals, of: Places) -> None:
    for n in range(len(entries)):
        totals[into[n]] -= entries[n] * factors[of[n]]


@lean
def _step_columns(terms: Terms, values: Reals, anchors: Reals, first: int, blend: Blend) -> None:
    ahead, steps, anchor = terms.ahead[first:], terms.column_steps[first:], anchors[first:]
    for j in range(len(values)):
        old = values[j]
        new = max(old - steps[j] * ahead[j], float32(0))
        ahead[j], values[j] = new + new - old, _blended(blend, new, old, anchor[j])


@inline
def _step_paths(terms: Terms, at: Iterate, back: Iterate, arc: int, blend: Blend) -> None:
    prices, paths, anchor = at.prices[arc], at.paths[arc], back.paths[arc]
    count, arcs, size, ahead = len(prices), len(terms.tails), len(paths), terms.lanes
    for layer in range(3):
        toll, costs = (
            terms.ahead[layer * arcs + arc] if layer else float32(0),
            ahead[layer * count :],
        )
        for i in range(count):
            costs[i] = prices[i] + toll
        if terms.owners[arc] >= 0:
            costs[terms.owners[arc]] = _BARRED
    tail, head, step = terms.tails[arc] * size, terms.heads[arc] * size, terms.other_steps[0]
    before, after = at.duals[tail:], at.duals[head:]
    for i in range(size):
        old = paths[i]
        new = max(old - step * (ahead[i] + before[i] - after[i]), float32(0))
        ahead[i], paths[i] = new + new - old, _blended(blend, new, old, anchor[i])
    before, after = terms.lack[tail:], terms.lack[head:]
    for i in range(size):
        before[i] += ahead[i]
        after[i] -= ahead[i]


@inline
def _step_prices(terms: Terms, at: Iterate, back: Iterate, arc: int, blend: Blend) -> None:
    prices, anchor, arcs, grains = (
        at.prices[arc],
        back.prices[arc],
        len(terms.tails),
        float32(_GRAINS),
    )
    count, step, used = len(prices), terms.other_steps[1], terms.ahead[arc]
    waiting, from_left, from_right = terms.lanes, terms.lanes[count:], terms.lanes[2 * count :]
    paid = one = other = int32(0)
    for i in range(count):
        excess = waiting[i] + from_left[i] + from_right[i] - used
        price = _blended(blend, max(prices[i] + step * excess, float32(0)), prices[i], anchor[i])
        prices[i], paid = price, int32(paid + int32(price * grains))
        one = int32(one + int32(from_left[i] * grains))
        other = int32(other + int32(from_right[i] * grains))
    terms.paid[arc], terms.ahead[arcs + arc] = paid / _GRAINS, one / _GRAINS
    terms.ahead[2 * arcs + arc] = other / _GRAINS


@kernel
def shorten(labels: Floats, tails: Indices, heads: Indices, prices: Floats, tolls: Floats) -> None:
    """Bellman and Ford, for labels[node, container]. An arc costs its price and its toll."""
    has_fallen, order = True, np.arange(len(tails))
    while has_fallen:
        has_fallen, order = False, order[::-1].copy()
        for arc in order:
            before, after, own, toll = (
                labels[tails[arc]],
                labels[heads[arc]],
                prices[arc],
                tolls[arc],
            )
            for i in range(len(own)):
                new = before[i] + own[i] + toll
                has_fallen |= new < after[i]
                after[i] = min(new, after[i])
