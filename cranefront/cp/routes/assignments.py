"""Giving the containers their ways, one after another and depth first (compiled).

An assignment has first crane · cranes + last crane for each container, or NONE.
"""

import numpy as np

from cranefront.cp.routes.costs import EMPTY_TRAVEL, ENERGY, LOAD, MAKESPAN
from cranefront.cp.routes.graph import NONE, Graph, cost_bounds, makespan_limit
from cranefront.cp.routes.route_table import MISSING, SETS, entry_of, with_move
from cranefront.cp.routes.sequencing import REFUTED, UNDECIDED, sequence
from cranefront.plumbing.arrays import Flags, Floats, Indices
from cranefront.plumbing.borrow import borrow
from cranefront.plumbing.compiled import kernel, lean
from cranefront.problem.tables import DIRECT, PICK, RELEASE

PAUSED, TABLE_IS_FULL = -3, -4
NODES_OF_A_TEST = 300  # for an assignment that lacks containers: beyond, branching is cheaper


@kernel
def search_assignments(
    room: Graph,
    stack: Indices,
    size: int,
    order: Indices,
    zones: Floats,
    work: int,
    patience: int,
    stop: Flags,
) -> tuple[int, int]:
    """Refute the first `size` assignments of the stack, from the last, until the work is done.

    Returns how many are left, and why it ended: a leaf's level, or UNDECIDED after `patience`
    nodes, for the last of them; or else PAUSED or TABLE_IS_FULL.
    """
    graph, ways = borrow(room), np.empty(len(order), np.int64)
    scores = np.empty(len(stack))
    graph.whole[0]["work"], work = 0, work + graph.table.used[SETS]
    while size > 0 and graph.whole[0]["work"] + graph.table.used[SETS] < work and not stop[0]:
        _copy(stack[size - 1], ways)
        makespan = _bound(graph, ways)
        if np.isnan(makespan):
            return size, TABLE_IS_FULL
        _keep_zones_in_reach(graph, zones, makespan)
        container = NONE
        for i in order[::-1]:
            container = i if ways[i] == NONE else container
        answer = sequence(graph, ways, patience if container == NONE else NODES_OF_A_TEST, stop)
        if answer == REFUTED:
            size -= 1
        elif container == NONE:
            return size, PAUSED if answer == UNDECIDED and stop[0] else answer
        else:
            grown = _branch(graph, stack, size - 1, scores, ways, container)
            if grown == MISSING:
                stack[size - 1, container] = NONE
                return size, TABLE_IS_FULL
            size = grown
    return size, PAUSED


@lean
def _bound(graph: Graph, ways: Indices) -> float:
    """On the makespan, or NaN if the table is full. It leaves the other bounds at level 0."""
    costs, whole, routes = graph.costs, graph.whole[0], graph.routes[0]
    for crane in range(len(routes)):
        routes[crane]["moves"] = 0
    whole["empty_travel"] = whole["energy"] = graph.nodes[0]["truck_energy"] = load = makespan = 0.0
    for i in range(len(ways)):
        if ways[i] == NONE:
            whole["empty_travel"] += costs.least[i, EMPTY_TRAVEL]
            whole["energy"] += costs.least[i, ENERGY]
            load += costs.least[i, LOAD]
            continue
        first, last = divmod(ways[i], len(routes))
        whole["energy"] += costs.way[i, first, last]
        if first == last:
            routes[first]["moves"] = with_move(routes[first]["moves"], i, DIRECT)
        else:
            routes[first]["moves"] = with_move(routes[first]["moves"], i, PICK)
            routes[last]["moves"] = with_move(routes[last]["moves"], i, RELEASE)
    for crane in range(len(routes)):
        route = routes[crane]
        route["entry"] = entry_of(graph.table, costs, crane, route["moves"])
        if route["entry"] == MISSING:
            return np.nan
        best = graph.table.rows[route["entry"]]
        route["empty_travel"], route["energy"] = best[EMPTY_TRAVEL], best[ENERGY]
        makespan, load = max(makespan, best[MAKESPAN]), load + best[LOAD]
    return max(makespan, load / len(routes))


@lean
def _keep_zones_in_reach(graph: Graph, zones: Floats, makespan: float) -> None:
    (travel, energy), kept = cost_bounds(graph, 0), 0
    for zone in range(len(zones)):
        if zones[zone, MAKESPAN] <= makespan:
            break
        if zones[zone, EMPTY_TRAVEL] > travel and zones[zone, ENERGY] > energy:
            for measure in range(3):
                graph.zones[kept, measure] = zones[zone, measure]
            kept += 1
    graph.zones[kept, MAKESPAN] = -np.inf
    graph.zones[kept, EMPTY_TRAVEL] = graph.zones[kept, ENERGY] = np.inf


@lean
def _branch(
    graph: Graph, stack: Indices, size: int, scores: Floats, ways: Indices, container: int
) -> int:
    """Stack the container's ways that are within reach of a zone, the best last."""
    first, cranes = size, len(graph.costs.moves)
    for way in range(cranes**2):
        if graph.costs.way[container, way // cranes, way % cranes] == np.inf:
            continue
        ways[container] = way
        makespan = _bound(graph, ways)
        if np.isnan(makespan):
            return MISSING
        travel, energy = cost_bounds(graph, 0)
        if makespan < makespan_limit(graph, travel, energy):
            place, score = size, (makespan, travel, energy)[graph.whole[0]["lead"]]
            _copy(ways, stack[size])
            while place > first and scores[place - 1] < score:
                stack[place, container] = stack[place - 1, container]
                scores[place] = scores[place - 1]
                place -= 1
            stack[place, container], scores[place], size = way, score, size + 1
    return size


@lean
def _copy(ways: Indices, into: Indices) -> None:
    for i in range(len(ways)):
        into[i] = ways[i]
