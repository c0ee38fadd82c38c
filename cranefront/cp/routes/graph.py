"""The disjunctive graph of an assignment, with all longest paths at each level (compiled).

Its vertices are time 0, the makespan, and the operations in the order of their containers. Sets of
operations, of relays and of slots are bits. A relay goes by its container. A slot is the place on a
truck after a relay, or after the truck's start.
"""

from typing import NamedTuple

import numpy as np

from cranefront.cp.routes.costs import EMPTY_TRAVEL, ENERGY, MAKESPAN, Costs
from cranefront.cp.routes.route_table import RouteTable
from cranefront.plumbing.arrays import Floats, Indices
from cranefront.plumbing.compiled import inline, lean
from cranefront.problem.tables import Records, record

START, END, FIRST = range(3)
NONE = -1
# Trucks are only counted; they are named; they are counted to see whether naming them can succeed.
COUNTED, NAMED, ON_TRIAL = range(3)

# `links` is QUICKEST while containers are missing. `lead` is the measure that orders options.
WHOLE = record(
    "empty_travel energy",  # without the routes and the trucks' drives
    "vertices relays links lead work has_changed",
)
OPERATION = record("score", "crane move")
RELAY = record("failures energy", "pick predecessors rivals slots")
NODE = record("truck_energy", "trucks open_pairs unloaded branching options tried")
# The costs so far, and bounds for the whole route. `left` are its operations that have no place
# yet, `moves` the same as a set of the table, and `next` those that can come next.
ROUTE = record(
    "travel_so_far energy_so_far empty_travel energy", "last last_move left moves entry next"
)
SLOT = record(integers="truck follower")
OPTION = record("score lag", "first second")


class Graph(NamedTuple):
    costs: Costs
    table: RouteTable
    zones: Floats  # by falling makespan, and then one that holds nothing
    whole: Records  # just one
    operations: Records  # [vertex]
    relays: Records  # [container]
    lag: Floats  # [vertex, vertex]
    pairs: Indices  # [pair]: two operations that need an order. The open ones come first
    clique: Indices  # [size]: members, and candidates for the next
    nodes: Records  # [level]
    paths: Floats  # [level, vertex, vertex]
    routes: Records  # [level, crane]
    slots: Records  # [level, slot]
    options: Records  # [level, option]


def new_graph(costs: Costs, table: RouteTable) -> Graph:
    containers, cranes, trucks = len(costs.way), len(costs.moves), len(costs.twin)
    vertices = FIRST + 2 * containers
    # Each level places an operation or a relay, or orders two operations or two relays.
    levels = 3 * containers * (containers + 1) + 4
    return Graph(
        costs=costs,
        table=table,
        zones=np.zeros((0, 3)),
        whole=np.zeros(1, WHOLE),
        operations=np.zeros(vertices, OPERATION),
        relays=np.zeros(containers, RELAY),
        lag=np.zeros((vertices, vertices)),
        pairs=np.zeros((vertices**2, 2), np.int64),
        clique=np.zeros((containers + 1, 2), np.int64),
        nodes=np.zeros(levels, NODE),
        paths=np.zeros((levels, vertices, vertices)),
        routes=np.zeros((levels, cranes), ROUTE),
        slots=np.zeros((levels, containers + trucks), SLOT),
        options=np.zeros((levels, containers**2 + trucks + 2), OPTION),
    )


@inline
def makespan_limit(graph: Graph, empty_travel: float, energy: float) -> float:
    """A schedule with at least these costs lies in a zone only if it ends sooner."""
    zone, zones = 0, graph.zones
    while zones[zone, EMPTY_TRAVEL] <= empty_travel or zones[zone, ENERGY] <= energy:
        zone += 1
    return zones[zone, MAKESPAN]


@inline
def cost_bounds(graph: Graph, level: int) -> tuple[float, float]:
    travel = graph.whole[0]["empty_travel"]
    energy = graph.whole[0]["energy"] + graph.nodes[level]["truck_energy"]
    for crane in range(graph.routes.shape[1]):
        travel += graph.routes[level, crane]["empty_travel"]
        energy += graph.routes[level, crane]["energy"]
    return travel, energy


@inline
def admits(paths: Floats, first: int, second: int, lag: float, limit: float) -> bool:
    """Whether the lag closes no positive cycle, and leaves the makespan below the limit."""
    return (
        paths[second, first] + lag <= 0 and paths[START, first] + lag + paths[second, END] < limit
    )


@lean
def add_lag(graph: Graph, level: int, first: int, second: int, lag: float) -> bool:
    """False if it closes a positive cycle."""
    paths, vertices = graph.paths[level], graph.whole[0]["vertices"]
    if paths[first, second] >= lag:
        return True
    if paths[second, first] + lag > 0:
        return False
    graph.whole[0]["has_changed"] = True
    onward = paths[second]
    for vertex in range(vertices):
        row, through = paths[vertex], paths[vertex, first] + lag
        if through > row[second]:
            for other in range(vertices):
                row[other] = max(row[other], through + onward[other])
    return True


@lean
def add_option(graph: Graph, level: int, score: float, first: int, second: int, lag: float) -> None:
    """The least score comes first."""
    options, place = graph.options[level], graph.nodes[level]["options"]
    graph.nodes[level]["options"] += 1
    while place > 0 and options[place - 1]["score"] > score:
        options[place] = options[place - 1]
        place -= 1
    option = options[place]
    option["score"], option["first"], option["second"], option["lag"] = score, first, second, lag


@lean
def copy_to_next(graph: Graph, level: int) -> None:
    graph.nodes[level + 1] = graph.nodes[level]
    for crane in range(graph.routes.shape[1]):
        graph.routes[level + 1, crane] = graph.routes[level, crane]
    if graph.nodes[level]["trucks"] == NAMED:
        for slot in range(graph.slots.shape[1]):
            graph.slots[level + 1, slot] = graph.slots[level, slot]
    vertices = graph.whole[0]["vertices"]
    for vertex in range(vertices):
        row, copy = graph.paths[level, vertex], graph.paths[level + 1, vertex]
        for other in range(vertices):
            copy[other] = row[other]
