"""Looking for a schedule among some assignments, or refuting that there is one, by routes."""

import threading
from itertools import permutations
from typing import NamedTuple

import numpy as np

from cranefront.cp.routes import route_table
from cranefront.cp.routes.assignments import TABLE_IS_FULL, search_assignments
from cranefront.cp.routes.costs import Costs, costs_of
from cranefront.cp.routes.graph import FIRST, NONE, START, Graph, new_graph
from cranefront.cp.routes.sequencing import UNDECIDED
from cranefront.cp.selection import Selection
from cranefront.plumbing.arrays import Flags, Floats
from cranefront.plumbing.memory import memory_bytes
from cranefront.plumbing.workers import borrowed
from cranefront.problem import motion
from cranefront.problem.case import Case
from cranefront.problem.objectives import Objective, columns_of
from cranefront.problem.schedule import Schedule

WORK = 100_000  # nodes and sets of the table, for one turn: a fraction of a second
MOST_TABLE_BYTES = 600 * 2**20  # for each thread

Assignment = tuple[int, ...]


class Batch(NamedTuple):
    assignments: tuple[Assignment, ...]
    zones: Floats
    resolution: float
    patience: int  # the most nodes for one whole assignment


class Turn(NamedTuple):
    """What is not `left` is refuted."""

    left: tuple[Assignment, ...]
    schedule: Schedule | None
    nodes: int
    needs_patience: bool
    cannot_go_on: bool  # for want of memory, or of precision


class RouteEngine:
    """Threads share its costs. Each borrows the table that was returned last."""

    def __init__(self, case: Case, objectives: tuple[Objective, ...], threads: int) -> None:
        self._case, self._objectives, self._threads = case, objectives, threads
        # The longest first: they block the rail, and leave the empty travel most in doubt.
        lengths = [abs(box.origin[0] - box.target[0]) for box in case.containers]
        self._order = np.argsort(np.negative(lengths), kind="stable")
        self._costs: Costs | None = None
        self._building = threading.Lock()
        self._idle: list[Graph] = []

    def examine(self, batch: Batch, stop: Flags | None = None) -> Turn:
        with borrowed(self._idle, self._new_graph) as graph:
            return self._search(graph, batch, np.zeros(1, np.bool_) if stop is None else stop)

    def _new_graph(self) -> Graph:
        with self._building:
            costs = self._costs = self._costs or costs_of(self._case)
        most_bytes = min(MOST_TABLE_BYTES, memory_bytes() // (4 * self._threads))
        table = route_table.new_table(len(costs.way), len(costs.moves), most_bytes)
        graph = new_graph(costs, table)
        graph.whole["lead"] = columns_of(self._objectives)[0]
        return graph

    def _search(self, graph: Graph, batch: Batch, stop: Flags) -> Turn:
        size, order = len(batch.assignments), self._order
        stack = np.zeros((size + graph.costs.way.size, len(order)), np.int64)
        stack[:size] = batch.assignments
        zones = batch.zones[np.argsort(-batch.zones[:, 0])]
        was_empty = not graph.table.used.any()
        room = graph._replace(zones=np.empty((len(zones) + 1, 3)))
        size, answer = search_assignments(
            room, stack, size, order, zones, WORK, batch.patience, stop
        )
        left = tuple(map(tuple, stack[:size].tolist()))
        schedule, cannot_go_on = None, False
        if answer == TABLE_IS_FULL:
            route_table.clear(graph.table)
            cannot_go_on = was_empty and left == batch.assignments
        elif answer >= 0:
            schedule = _selection(self._case, graph, answer).schedule()
            # Unless its corner cuts a zone, only rounding allowed it, and it would come again.
            cannot_go_on = schedule is None or not (
                np.all(np.array(schedule.values) / (1 + batch.resolution) < zones, axis=1).any()
            )
        return Turn(left, schedule, int(graph.whole["work"][0]), answer == UNDECIDED, cannot_go_on)


def _selection(case: Case, graph: Graph, level: int) -> Selection:
    """A leaf's earliest starts show its orders."""
    starts, moves = graph.paths[level, START], {}
    for a in range(FIRST, graph.whole["vertices"][0]):
        container, kind = divmod(int(graph.operations[a]["move"]), 3)
        crane = int(graph.operations[a]["crane"])
        moves[a] = motion.move_of(case, container, motion.KINDS[kind], crane)
    orders = [
        (moves[a], moves[b])
        for a, b in permutations(moves, 2)
        if -np.inf < graph.lag[a, b] <= starts[b] - starts[a]
    ]
    loads: list[list[int]] = [[] for _ in case.trucks]
    for slot, own in enumerate(loads, start=len(case.containers)):
        while (slot := int(graph.slots[level, slot]["follower"])) != NONE:
            own.append(slot)
    return Selection(case, list(moves.values()), orders, loads)
