"""Whether the containers that have their ways can be scheduled within a zone (compiled)."""

import numpy as np

from cranefront.cp.routes.costs import QUICKEST, STRAIGHT
from cranefront.cp.routes.cranes import (
    append,
    narrow_route,
    offer_next_operations,
    offer_orders,
    order_pairs,
)
from cranefront.cp.routes.graph import (
    COUNTED,
    END,
    FIRST,
    NAMED,
    NONE,
    ON_TRIAL,
    START,
    Graph,
    add_lag,
    copy_to_next,
    cost_bounds,
    makespan_limit,
)
from cranefront.cp.routes.trucks import (
    crowd_of_relays,
    haul_lag,
    load,
    narrow_slots,
    offer_sharing,
    offer_slots,
)
from cranefront.plumbing.arrays import Flags, Indices
from cranefront.plumbing.bits import bit_count
from cranefront.plumbing.compiled import lean
from cranefront.problem.tables import DIRECT, PICK, RELEASE

REFUTED, UNDECIDED = -1, -2
LEAF, APPEND, ORDER, LOAD, TRIAL = range(5)  # how a node branches


@lean
def sequence(graph: Graph, ways: Indices, nodes: int, stop: Flags) -> int:
    """The level of a leaf, REFUTED, or UNDECIDED after so many nodes.

    Level 0 must have its routes' sets, entries and bounds.
    """
    if not _begin(graph, ways):
        return REFUTED
    level, trial = 0, NONE
    while nodes > 0 and not stop[0]:
        nodes -= 1
        graph.whole[0]["work"] += 1
        node = graph.nodes[level]
        node["options"] = node["tried"] = 0
        if _propagate(graph, level):
            node["branching"] = _branch(graph, level, level == trial)
            if node["branching"] == LEAF and node["trucks"] != ON_TRIAL:
                return level
            if node["branching"] == LEAF:
                while graph.nodes[level]["trucks"] == ON_TRIAL:
                    level = trial = level - 1
                continue
        trial = NONE
        while not _descend(graph, level):
            if level == 0:
                return REFUTED
            level -= 1
        level += 1
    return UNDECIDED


@lean
def _begin(graph: Graph, ways: Indices) -> bool:
    whole, node, costs, paths = graph.whole[0], graph.nodes[0], graph.costs, graph.paths[0]
    containers, count = len(ways), len(graph.costs.moves)
    whole["vertices"], whole["relays"], whole["links"] = FIRST, 0, STRAIGHT
    for crane in range(count):
        route = graph.routes[0, crane]
        route["travel_so_far"] = route["energy_so_far"] = 0.0
        route["last"], route["last_move"], route["left"] = START, 3 * containers, 0
    for i in range(containers):
        first, last = divmod(ways[i], count)
        graph.relays[i]["pick"], graph.relays[i]["failures"] = whole["vertices"], 1.0
        if ways[i] == NONE:
            whole["links"] = QUICKEST
        elif first == last:
            _add_operation(graph, first, 3 * i + DIRECT)
        else:
            whole["relays"] |= 1 << i
            _add_operation(graph, first, 3 * i + PICK)
            _add_operation(graph, last, 3 * i + RELEASE)
    node["trucks"] = NAMED if whole["links"] == STRAIGHT else COUNTED
    node["unloaded"], node["truck_energy"], node["open_pairs"] = whole["relays"], 0.0, 0
    for truck in range(len(costs.twin)):
        slot = graph.slots[0, containers + truck]
        slot["truck"], slot["follower"] = truck, NONE
    for a in range(whole["vertices"]):
        for b in range(whole["vertices"]):
            paths[a, b] = 0.0 if a == b else -np.inf
    paths[START, END] = 0.0
    for a in range(FIRST, whole["vertices"]):
        own = graph.operations[a]
        move = costs.moves[own["crane"], own["move"]]
        paths[START, a], paths[a, END] = move["earliest"], move["duration"] + move["tail"]
        paths[START, END] = max(paths[START, END], paths[START, a] + paths[a, END])
        for b in range(FIRST, whole["vertices"]):
            other = graph.operations[b]
            graph.lag[a, b] = costs.lag[own["crane"], own["move"], other["crane"], other["move"]]
            if b < a and graph.lag[a, b] > -np.inf:
                graph.pairs[node["open_pairs"], 0], graph.pairs[node["open_pairs"], 1] = a, b
                node["open_pairs"] += 1
    return _add_container_lags(graph, ways)


@lean
def _add_operation(graph: Graph, crane: int, move: int) -> None:
    a = graph.whole[0]["vertices"]
    graph.operations[a]["crane"], graph.operations[a]["move"] = crane, move
    graph.routes[0, crane]["left"] |= 1 << a
    graph.whole[0]["vertices"] += 1


@lean
def _add_container_lags(graph: Graph, ways: Indices) -> bool:
    """Hauls, `after` and deadlines."""
    costs, is_possible = graph.costs, True
    for a in range(FIRST, graph.whole[0]["vertices"]):
        own = graph.operations[a]
        move, (i, kind) = costs.moves[own["crane"], own["move"]], divmod(own["move"], 3)
        is_possible &= add_lag(graph, 0, a, START, -move["latest"])
        if kind == PICK:
            is_possible &= add_lag(graph, 0, a, a + 1, haul_lag(graph, len(costs.twin), i))
            continue
        for j in range(len(ways)):
            if costs.after[j] >> i & 1 and ways[j] != NONE:
                is_possible &= add_lag(graph, 0, a, graph.relays[j]["pick"], move["duration"])
    return is_possible


@lean
def _limit(graph: Graph, level: int) -> float:
    travel, energy = cost_bounds(graph, level)
    return makespan_limit(graph, travel, energy)


@lean
def _propagate(graph: Graph, level: int) -> bool:
    whole, is_named = graph.whole[0], graph.nodes[level]["trucks"] == NAMED
    while graph.paths[level, START, END] < _limit(graph, level):
        for crane in range(graph.routes.shape[1]):
            if graph.routes[level, crane]["left"] and not narrow_route(graph, level, crane):
                return False
        whole["has_changed"], limit = False, _limit(graph, level)
        if not order_pairs(graph, level, limit):
            return False
        if whole["has_changed"]:
            continue
        is_crowded = bit_count(whole["relays"]) > len(graph.costs.twin)
        if (is_crowded or is_named) and crowd_of_relays(graph, level, limit, False):
            return False
        if is_named and not narrow_slots(graph, level, limit):
            return False
        if not whole["has_changed"]:
            return graph.paths[level, START, END] < _limit(graph, level)
    return False


@lean
def _branch(graph: Graph, level: int, has_passed_trial: bool) -> int:
    """Naming the trucks would refute a lack of them once for each permutation, hence the trial."""
    node = graph.nodes[level]
    if offer_next_operations(graph, level):
        return APPEND
    if node["trucks"] == NAMED and node["unloaded"]:
        if node["unloaded"] == graph.whole[0]["relays"] and not has_passed_trial:
            node["options"] = 1
            return TRIAL
        offer_slots(graph, level)
        return LOAD
    if offer_orders(graph, level):
        return ORDER
    crowd = 0 if node["trucks"] == NAMED else crowd_of_relays(graph, level, np.inf, True)
    if crowd:
        offer_sharing(graph, level, crowd)
        return ORDER
    return LEAF


@lean
def _descend(graph: Graph, level: int) -> bool:
    """Set the next level up for the next option. False if none is left."""
    node, is_possible = graph.nodes[level], False
    while node["tried"] < node["options"] and not is_possible:
        option = graph.options[level, node["tried"]]
        first, second = option["first"], option["second"]
        node["tried"] += 1
        copy_to_next(graph, level)
        if node["branching"] == APPEND:
            is_possible = append(graph, level + 1, first, second)
        elif node["branching"] == ORDER:
            is_possible = add_lag(graph, level + 1, first, second, option["lag"])
        elif node["branching"] == LOAD:
            is_possible = load(graph, level + 1, first, second)
        else:
            graph.nodes[level + 1]["trucks"], is_possible = ON_TRIAL, True
    return is_possible
