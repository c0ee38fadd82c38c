"""One thread's depth-first walk through a branch of the tree (compiled), in slices of work.

The walk's place is two short lists, the ways chosen and the children taken. So it can be saved
at any moment and taken up again.
"""

from typing import NamedTuple

import numpy as np

from frontsearch.assignments import (
    Assignment,
    new_assignment,
    next_open,
    raise_route,
    route_bound,
    step_aside,
    sweep_routes,
    take,
    work_bound,
)
from frontsearch.completions import Plan, cheapest_links, fill_lags, fill_tails, gather, new_plan
from frontsearch.memo import Memo, forget, is_dominated, new_memo
from frontsearch.nodes import Stack, bound, descend, list_children, new_stack, set_root
from frontsearch.problem import NONE, Problem
from frontsearch.rivals import Rivals, add, is_beaten, narrow, new_rivals
from railyard.tables import STEP, Records, record
from yardkit.arrays import Floats, Indices
from yardkit.borrow import borrow
from yardkit.compiled import kernel, lean

MAX_FINDS = 64  # in one slice

# `top` is the level of the branch's root. `depth` is NONE between assignments. While `retracing`
# is positive, that many entries of `trail` still lead back to where a saved walk stopped.
PLACE = record(integers="top level depth retracing finds assignments states")


class Explorer(NamedTuple):
    problem: Problem
    path: Assignment
    plan: Plan
    stack: Stack
    memo: Memo
    place: Records  # one record
    trail: Indices
    shrink: Floats  # 1 / (1 + resolution) for each objective that counts, else 0
    finds: Records  # [find, position] of STEP
    find_sizes: Indices


class Bookmark(NamedTuple):
    """The open part of a branch: the node `choices`, and all that follows it below level `top`."""

    top: int
    choices: list[int]
    trail: list[int]  # within a whole assignment: the next child at each depth


def new_explorer(problem: Problem, shrink: Floats, memory: int) -> Explorer:
    most = 2 * len(problem.ways)
    return Explorer(
        problem=problem,
        path=new_assignment(problem),
        plan=new_plan(problem),
        stack=new_stack(problem),
        memo=new_memo(problem, memory),
        place=np.zeros(1, PLACE),
        trail=np.zeros(most + 1, np.int64),
        shrink=shrink,
        finds=np.zeros((MAX_FINDS, most), STEP),
        find_sizes=np.zeros(MAX_FINDS, np.int64),
    )


def move_to(explorer: Explorer, bookmark: Bookmark) -> None:
    _follow(explorer.problem, explorer.path, bookmark.choices)
    explorer.trail[: len(bookmark.trail)] = bookmark.trail
    explorer.place[0] = (bookmark.top, len(bookmark.choices), NONE, len(bookmark.trail), 0, 0, 0)


def bookmark_of(explorer: Explorer) -> Bookmark | None:
    """None once the branch is exhausted."""
    top, level, depth, retracing = (
        int(explorer.place[0][name]) for name in ("top", "level", "depth", "retracing")
    )
    if level < top:
        return None
    trail = (
        explorer.trail[:retracing] if retracing else explorer.stack.nodes["next_child"][: depth + 1]
    )
    return Bookmark(top, explorer.path.choices[:level].tolist(), trail.tolist())


def branch_bound(problem: Problem, bookmark: Bookmark) -> tuple[float, float, float]:
    path = new_assignment(problem)
    _follow(problem, path, bookmark.choices[: bookmark.top])
    return work_bound(problem, path, bookmark.top)


def _follow(problem: Problem, path: Assignment, choices: list[int]) -> None:
    for sums in path:
        sums.fill(0)
    for level, choice in enumerate(choices):
        path.choices[level] = choice
        take(problem, path, level, 1)


def rivals_for(explorer: Explorer, values: Floats) -> tuple[Rivals, Rivals]:
    """The known points, and room for those that matter within one assignment."""
    rivals, nearby = (
        new_rivals(len(values) + MAX_FINDS + 1),
        new_rivals(len(values) + MAX_FINDS + 1),
    )
    rivals.values[: len(values)], rivals.size[0] = values * explorer.shrink, len(values)
    return rivals, nearby


@kernel
def explore(walker: Explorer, known: Rivals, near: Rivals, budget: int) -> None:
    """Walk on until the branch is exhausted, the budget is spent or `finds` is full."""
    explorer, rivals, nearby = borrow(walker), borrow(known), borrow(near)
    problem, path, plan, place = explorer.problem, explorer.path, explorer.plan, explorer.place[0]
    place["finds"], is_narrowed = 0, False
    while budget > 0 and place["level"] >= place["top"] and place["finds"] < MAX_FINDS:
        if place["depth"] == NONE:
            if not place["retracing"]:  # a trail belongs to the very assignment at hand
                top, level = place["top"], place["level"]
                place["level"], budget = next_open(problem, path, rivals, top, level, budget)
            if budget == 0:
                break
            budget -= _bound_routes(explorer, rivals)
            place["assignments"] += 1
            is_narrowed = False
        if not is_narrowed:
            makespan, empty_travel, energy = route_bound(path)
            if is_beaten(rivals, makespan, empty_travel, energy):
                _leave_assignment(explorer)
                continue
            narrow(rivals, nearby, makespan, empty_travel, energy)
            is_narrowed = True
        if place["depth"] == NONE:
            fill_lags(problem, plan)
            set_root(problem, plan, explorer.stack, path.energy[-1])
            forget(explorer.memo)
            _open(explorer, 0)
        budget = _order_operations(explorer, rivals, nearby, budget)


@lean
def _bound_routes(explorer: Explorer, rivals: Rivals) -> int:
    """Raise the routes' floors, the cheap steps first, until a rival matches them.

    If none does, all tables are filled. Returns the work done, in units of about one state.
    """
    problem, path, plan, work = explorer.problem, explorer.path, explorer.plan, 10
    gather(problem, path.choices, plan)
    sweep_routes(problem, path)
    for crane in range(len(problem.cranes)):
        seconds, empty_travel, energy = cheapest_links(plan, crane)
        raise_route(path, crane, (path.work[-1, crane] + seconds, empty_travel, energy))
    for count in range(len(path.choices) + 1):
        for crane in range(len(problem.cranes)):
            if plan.first_of[crane + 1] - plan.first_of[crane] == count:
                makespan, empty_travel, energy = route_bound(path)
                if is_beaten(rivals, makespan, empty_travel, energy):
                    return work
                raise_route(path, crane, fill_tails(plan, crane))
                work += (count * count << count) // 100
    return work


@lean
def _order_operations(explorer: Explorer, rivals: Rivals, nearby: Rivals, budget: int) -> int:
    """The inner search: append one operation after another. Returns the budget left."""
    problem, plan, stack, place = explorer.problem, explorer.plan, explorer.stack, explorer.place[0]
    while (budget > 0 or place["retracing"]) and place["finds"] < MAX_FINDS:
        depth = place["depth"]
        node = stack.nodes[depth]
        if node["next_child"] == node["children"]:
            place["depth"] = depth - 1
            if depth == 0:
                _leave_assignment(explorer)
                break
            continue
        descend(problem, plan, stack, depth, stack.children[depth, node["next_child"]])
        node["next_child"] += 1
        budget, place["states"] = budget - 1, place["states"] + 1
        makespan, empty_travel, energy = bound(plan, stack, depth + 1)
        if makespan == np.inf or is_beaten(nearby, makespan, empty_travel, energy):
            place["retracing"] = 0
        elif stack.nodes[depth + 1]["left"] == 0:
            _note_find(explorer, rivals, nearby, depth + 1)
        elif not is_dominated(problem, plan, stack, explorer.memo, depth + 1, makespan):
            _open(explorer, depth + 1)
    return budget


@lean
def _open(explorer: Explorer, depth: int) -> None:
    place, node = explorer.place[0], explorer.stack.nodes[depth]
    list_children(explorer.problem, explorer.plan, explorer.stack, depth)
    place["depth"] = depth
    if place["retracing"] == depth + 1:
        node["next_child"], place["retracing"] = explorer.trail[depth], 0
    elif place["retracing"]:
        node["next_child"] = explorer.trail[depth] - 1  # the child that was being explored


@lean
def _leave_assignment(explorer: Explorer) -> None:
    place = explorer.place[0]
    place["depth"], place["retracing"] = NONE, 0
    place["level"] = step_aside(explorer.problem, explorer.path, place["top"], place["level"])


@lean
def _note_find(explorer: Explorer, rivals: Rivals, nearby: Rivals, size: int) -> None:
    stack, place, shrink = explorer.stack, explorer.place[0], explorer.shrink
    for depth in range(size):
        child = stack.children[depth, stack.nodes[depth]["next_child"] - 1]
        move, step = explorer.plan.moves[child["operation"]], explorer.finds[place["finds"], depth]
        step["container"], step["kind"] = move["container"], move["kind"]
        step["crane"], step["truck"] = move["crane"], child["truck"]
    explorer.find_sizes[place["finds"]] = size
    place["finds"] += 1
    leaf = stack.nodes[size]
    a, b, c = (
        leaf["makespan"] * shrink[0],
        leaf["empty_travel"] * shrink[1],
        leaf["energy"] * shrink[2],
    )
    add(rivals, a, b, c)
    add(nearby, a, b, c)
