"""Extending the cranes' routes, and ordering the operations that interfere (compiled)."""

import numpy as np

from cranefront.cp.routes.costs import EMPTY_TRAVEL, ENERGY, MAKESPAN
from cranefront.cp.routes.graph import (
    END,
    NONE,
    START,
    Graph,
    add_lag,
    add_option,
    admits,
    cost_bounds,
    makespan_limit,
)
from cranefront.cp.routes.route_table import known_entry, without
from cranefront.plumbing.bits import bit_count, lowest_bit
from cranefront.plumbing.compiled import lean


@lean
def narrow_route(graph: Graph, level: int, crane: int) -> bool:
    """Find the operations that can come next, and bound the route by them. False if none can."""
    route, paths, whole = graph.routes[level, crane], graph.paths[level], graph.whole[0]
    last, link = route["last"], graph.costs.link[crane, route["last_move"]]
    next_lag = graph.costs.next_lag[whole["links"], crane, route["last_move"]]
    other_travel, other_energy = cost_bounds(graph, level)
    other_travel -= route["empty_travel"]
    other_energy -= route["energy"]
    least_tail = least_travel = least_energy = np.inf
    left, row, rows, route["next"] = route["left"], route["entry"], graph.table.rows, 0
    while left:
        a, row, left = lowest_bit(left), row + 1, left & left - 1
        move = graph.operations[a]["move"]
        head = max(paths[START, a], paths[START, last] + next_lag[move])
        tail = max(paths[a, END], rows[row, MAKESPAN])
        travel = route["travel_so_far"] + link[move, EMPTY_TRAVEL] + rows[row, EMPTY_TRAVEL]
        energy = route["energy_so_far"] + link[move, ENERGY] + rows[row, ENERGY]
        limit = makespan_limit(graph, other_travel + travel, other_energy + energy)
        if head + tail >= limit:
            continue
        later = route["left"] & ~(1 << a)
        while later:
            b = lowest_bit(later)
            if paths[b, a] + graph.lag[a, b] > 0 or head + graph.lag[a, b] + paths[b, END] >= limit:
                break
            later &= later - 1
        if later == 0:
            route["next"] |= 1 << a
            graph.operations[a]["score"] = (head + tail, travel, energy)[whole["lead"]]
            least_tail = min(least_tail, next_lag[move] + tail)
            least_travel, least_energy = min(least_travel, travel), min(least_energy, energy)
    route["empty_travel"], route["energy"] = least_travel, least_energy
    return route["next"] != 0 and add_lag(graph, level, last, END, least_tail)


@lean
def offer_next_operations(graph: Graph, level: int) -> bool:
    """Of the crane with the fewest, and then the earliest. False if all routes are whole."""
    chosen, least = NONE, (np.inf, np.inf)
    for crane in range(graph.routes.shape[1]):
        route = graph.routes[level, crane]
        rank = float(bit_count(route["next"])), graph.paths[level, START, route["last"]]
        if route["left"] and rank < least:
            chosen, least = crane, rank
    left = 0 if chosen == NONE else graph.routes[level, chosen]["next"]
    while left:
        a, left = lowest_bit(left), left & left - 1
        add_option(graph, level, graph.operations[a]["score"], chosen, a, 0.0)
    return chosen != NONE


@lean
def append(graph: Graph, level: int, crane: int, a: int) -> bool:
    route, move, costs = graph.routes[level, crane], graph.operations[a]["move"], graph.costs
    lag = costs.next_lag[graph.whole[0]["links"], crane, route["last_move"], move]
    is_possible = add_lag(graph, level, route["last"], a, lag)
    row = route["entry"] + 1 + bit_count(route["left"] & (1 << a) - 1)
    route["travel_so_far"] += costs.link[crane, route["last_move"], move, EMPTY_TRAVEL]
    route["energy_so_far"] += costs.link[crane, route["last_move"], move, ENERGY]
    route["empty_travel"] = route["travel_so_far"] + graph.table.rows[row, EMPTY_TRAVEL]
    route["energy"] = route["energy_so_far"] + graph.table.rows[row, ENERGY]
    route["last"], route["last_move"] = a, move
    route["moves"] = without(route["moves"], move // 3)
    route["entry"] = known_entry(graph.table, crane, route["moves"])
    route["left"] = later = route["left"] & ~(1 << a)
    while later and is_possible:
        b, later = lowest_bit(later), later & later - 1
        is_possible = add_lag(graph, level, a, b, graph.lag[a, b])
    return is_possible


@lean
def order_pairs(graph: Graph, level: int, limit: float) -> bool:
    """Immediate selection: a pair that admits only one order gets it. False if one admits none."""
    node, paths, pairs, lag = graph.nodes[level], graph.paths[level], graph.pairs, graph.lag
    pair = 0
    while pair < node["open_pairs"]:
        a, b = pairs[pair, 0], pairs[pair, 1]
        if paths[a, b] < lag[a, b] and paths[b, a] < lag[b, a]:
            if not admits(paths, a, b, lag[a, b], limit):
                a, b = b, a
                if not admits(paths, a, b, lag[a, b], limit):
                    return False
            elif admits(paths, b, a, lag[b, a], limit):
                pair += 1
                continue
            add_lag(graph, level, a, b, lag[a, b])
        node["open_pairs"] = last = node["open_pairs"] - 1
        pairs[pair, 0], pairs[pair, 1] = pairs[last, 0], pairs[last, 1]
        pairs[last, 0], pairs[last, 1] = a, b
    return True


@lean
def offer_orders(graph: Graph, level: int) -> bool:
    """Of the worst conflict among the earliest starts. False if they have none."""
    paths, lag = graph.paths[level], graph.lag
    first, second, worst = NONE, NONE, -np.inf
    for pair in range(graph.nodes[level]["open_pairs"]):
        a, b = graph.pairs[pair, 0], graph.pairs[pair, 1]
        b_after, a_after = paths[START, a] + lag[a, b], paths[START, b] + lag[b, a]
        makespan = min(b_after + paths[b, END], a_after + paths[a, END])
        if b_after > paths[START, b] and a_after > paths[START, a] and makespan > worst:
            first, second, worst = a, b, makespan
    if first != NONE:
        offer_order(graph, level, first, second, lag[first, second])
        offer_order(graph, level, second, first, lag[second, first])
    return first != NONE


@lean
def offer_order(graph: Graph, level: int, first: int, second: int, lag: float) -> None:
    makespan = graph.paths[level, START, first] + lag + graph.paths[level, second, END]
    add_option(graph, level, makespan, first, second, lag)
