"""The states of the inner search (compiled): placing an operation, and bounding what follows."""

from typing import NamedTuple

import numpy as np

from frontsearch.completions import Plan, lowest_bit, own_bits, tail_row
from frontsearch.problem import NONE, Problem
from railyard.tables import DIRECT, NO_TRUCK, PICK, RELEASE, Record, Records, record
from yardkit.arrays import Floats
from yardkit.compiled import inline, lean

# `left` is the mask of operations not yet placed. `energy` counts in all of the assignment's
# operations and least hauls from the start, so only empty travel and dearer trucks add to it.
NODE = record("makespan empty_travel energy", "left children next_child")
CRANE_STATE = record("free", "last")
TRUCK_STATE = record("free x", "awaits")  # `awaits` is the release of its load, or NONE
CHILD = record("start", "operation truck")


class Stack(NamedTuple):
    """One state for each depth."""

    nodes: Records
    cranes: Records  # [depth, crane]
    trucks: Records  # [depth, truck]
    ready: Floats  # [depth, operation]: the earliest start that the placed operations allow
    children: Records  # [depth, rank], earliest first


def new_stack(problem: Problem) -> Stack:
    most, trucks = 2 * len(problem.ways), len(problem.trucks)
    return Stack(
        nodes=np.zeros(most + 1, NODE),
        cranes=np.zeros((most + 1, len(problem.cranes)), CRANE_STATE),
        trucks=np.zeros((most + 1, trucks), TRUCK_STATE),
        ready=np.zeros((most + 1, most)),
        children=np.zeros((most + 1, most * max(trucks, 1)), CHILD),
    )


@lean
def set_root(problem: Problem, plan: Plan, stack: Stack, fixed_energy: float) -> None:
    count, root = plan.first_of[-1], stack.nodes[0]
    root["makespan"], root["empty_travel"], root["energy"] = 0.0, 0.0, fixed_energy
    root["left"] = (1 << count) - 1
    for crane in range(len(problem.cranes)):
        state = stack.cranes[0, crane]
        state["free"], state["last"] = 0.0, count + crane
    for truck in range(len(problem.trucks)):
        state = stack.trucks[0, truck]
        state["free"], state["x"], state["awaits"] = 0.0, problem.trucks[truck]["x"], NONE
    for operation in range(count):
        stack.ready[0, operation] = plan.moves[operation]["ready"]


@inline
def start_if_next(plan: Plan, stack: Stack, depth: int, operation: int) -> float:
    """When the operation can start if its crane does it next, trucks aside."""
    crane = stack.cranes[depth, plan.moves[operation]["crane"]]
    arrival = crane["free"] + plan.link[crane["last"], operation]["seconds"]
    return max(arrival, stack.ready[depth, operation])


@inline
def _start_with(problem: Problem, move: Record, truck: int, state: Record) -> float:
    approach = abs(move["x"] - state["x"]) * problem.trucks[truck]["empty_pace"]
    return state["free"] + approach - (move["duration"] - move["drop"])


@lean
def list_children(problem: Problem, plan: Plan, stack: Stack, depth: int) -> None:
    """Every operation that may come next. Their order never depends on the rivals."""
    node = stack.nodes[depth]
    node["children"], node["next_child"], members = 0, 0, node["left"]
    while members:
        operation = lowest_bit(members)
        members &= members - 1
        if plan.needs[operation] & node["left"]:
            continue
        move, start = plan.moves[operation], start_if_next(plan, stack, depth, operation)
        if move["kind"] == DIRECT:
            _insert_child(stack, depth, start, operation, NO_TRUCK)
            continue
        for truck in range(len(problem.trucks)):
            state = stack.trucks[depth, truck]
            if move["kind"] == RELEASE and state["awaits"] == operation:
                _insert_child(stack, depth, start, operation, truck)
            elif move["kind"] == PICK and state["awaits"] == NONE:
                with_truck = max(start, _start_with(problem, move, truck, state))
                _insert_child(stack, depth, with_truck, operation, truck)


@inline
def _insert_child(stack: Stack, depth: int, start: float, operation: int, truck: int) -> None:
    rank = stack.nodes[depth]["children"]
    stack.nodes[depth]["children"] = rank + 1
    while rank > 0 and stack.children[depth, rank - 1]["start"] > start:
        stack.children[depth, rank] = stack.children[depth, rank - 1]
        rank -= 1
    child = stack.children[depth, rank]
    child["start"], child["operation"], child["truck"] = start, operation, truck


@lean
def descend(problem: Problem, plan: Plan, stack: Stack, depth: int, child: Record) -> None:
    """Write the state at depth + 1."""
    parent, node, operation = stack.nodes[depth], stack.nodes[depth + 1], child["operation"]
    move, start = plan.moves[operation], child["start"]
    end = start + move["duration"]
    for crane in range(len(problem.cranes)):
        stack.cranes[depth + 1, crane] = stack.cranes[depth, crane]
    for truck in range(len(problem.trucks)):
        stack.trucks[depth + 1, truck] = stack.trucks[depth, truck]
    for other in range(plan.first_of[-1]):
        stack.ready[depth + 1, other] = max(
            stack.ready[depth, other], start + plan.lag[operation, other]
        )
    own = stack.cranes[depth + 1, move["crane"]]
    link = plan.link[own["last"], operation]
    own["free"], own["last"] = end, operation
    node["left"], node["makespan"] = parent["left"] ^ (1 << operation), max(parent["makespan"], end)
    node["empty_travel"] = parent["empty_travel"] + link["empty_travel"]
    node["energy"] = parent["energy"] + link["energy"]
    if move["kind"] == PICK:
        vehicle, state = problem.trucks[child["truck"]], stack.trucks[depth + 1, child["truck"]]
        approach = abs(move["x"] - state["x"]) * vehicle["empty_pace"]
        haul, release = move["haul_metres"] * vehicle["loaded_pace"], plan.partner[operation]
        node["energy"] += (approach + haul) * vehicle["power"] - move["haul_energy"]
        state["free"], state["x"], state["awaits"] = 0.0, plan.moves[release]["x"], release
        stack.ready[depth + 1, release] = max(stack.ready[depth + 1, release], end + haul)
    elif move["kind"] == RELEASE:
        state = stack.trucks[depth + 1, child["truck"]]
        state["free"], state["awaits"] = start + move["lift"], NONE


@lean
def bound(plan: Plan, stack: Stack, depth: int) -> tuple[float, float, float]:
    """The least that any completion costs: each crane's best next operation, and its tail."""
    node = stack.nodes[depth]
    makespan, empty_travel, energy = node["makespan"], node["empty_travel"], node["energy"]
    for crane in range(len(plan.table_of)):
        members = own_bits(plan, crane, node["left"])
        if members == 0:
            continue
        first, row, state = (
            plan.first_of[crane],
            tail_row(plan, crane, members),
            stack.cranes[depth, crane],
        )
        finish = gantry = kilojoules = idle_until = np.inf
        while members:
            operation = first + lowest_bit(members)
            members &= members - 1
            link, tail = plan.link[state["last"], operation], plan.tails[row + operation]
            start = max(state["free"] + link["seconds"], stack.ready[depth, operation])
            finish, idle_until = (
                min(finish, start + tail["seconds"]),
                min(idle_until, start - link["seconds"]),
            )
            gantry = min(gantry, link["empty_travel"] + tail["empty_travel"])
            kilojoules = min(kilojoules, link["energy"] + tail["energy"])
        state["free"] = (
            idle_until  # being free earlier is worth nothing, so let more states compare
        )
        makespan, empty_travel, energy = (
            max(makespan, finish),
            empty_travel + gantry,
            energy + kilojoules,
        )
    return makespan, empty_travel, energy
