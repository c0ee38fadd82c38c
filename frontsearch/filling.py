"""Filling the table of completions (compiled), each block from those of larger sets."""

from typing import NamedTuple

import numpy as np

from frontsearch.completions import (
    UNLOADED,
    Completions,
    load_number,
    position_after,
    positions_in,
)
from frontsearch.problem import NONE, Problem
from railyard.tables import DIRECT, PICK, RELEASE
from yardkit.arrays import Indices
from yardkit.bits import bit_count
from yardkit.borrow import borrow
from yardkit.compiled import inline, kernel, lean
from yardkit.lanes import FULL, LANES, Lanes, Rows, higher, load, lower, plus, store


class Bench(NamedTuple):
    """One thread's room for the block at hand. A *rest* is the positions of all cranes but one."""

    problem: Problem
    table: Completions
    waiting: Indices  # the containers not begun, and then those begun
    place_at: Indices  # [position]
    offset: Indices  # [rest]: where it lies among the cells of one load, in some block
    link: Rows  # [crane, position, side, container]
    after: Rows  # [crane, load, rest, waiting container]: from when the crane takes that one up
    extremes: Rows  # zeros, and FULL


def new_bench(problem: Problem, table: Completions) -> Bench:
    containers, _, cranes = problem.move_at.shape
    positions = int(table.position[-1, -1])
    rests, loads = positions ** (cranes - 1), 1 + containers * cranes * bool(len(problem.trucks))
    return Bench(
        problem=problem,
        table=table,
        waiting=np.zeros(containers, np.int64),
        place_at=np.zeros(positions, np.int64),
        offset=np.zeros(rests, np.int64),
        link=np.empty((cranes * positions * 2 * containers, LANES), np.uint16),
        after=np.empty((cranes * loads * rests * containers, LANES), np.uint16),
        extremes=np.array([[0] * LANES, [FULL] * LANES], np.uint16),
    )


class Shape(NamedTuple):
    """Of the block at hand."""

    begun: int
    left: int  # containers
    loads: int
    positions: int
    rests: int


@kernel
def fill_blocks(workbench: Bench, sets: Indices) -> None:
    bench = borrow(workbench)
    containers, _, cranes = bench.problem.move_at.shape
    for begun in sets:
        left, positions = containers - bit_count(begun), positions_in(bench.table, begun)
        loads = 1 + (containers - left) * cranes * (len(bench.problem.trucks) > 0)
        shape = Shape(begun, left, loads, positions, positions ** (cranes - 1))
        _prepare(bench, shape)
        for crane in range(cranes):
            for rank in range(left):
                _take_up(bench, shape, crane, rank)
        for held in range(loads):
            for crane in range(cranes):
                _choose_next(bench, shape, held, crane)


@inline
def _link_row(bench: Bench, shape: Shape, crane: int, position: int, side: int) -> int:
    return ((crane * shape.positions + position) * 2 + side) * len(bench.waiting)


@inline
def _after_row(shape: Shape, crane: int, held: int) -> int:
    return (crane * shape.loads + held) * shape.rests * shape.left


@inline
def _held_container(bench: Bench, shape: Shape, held: int) -> tuple[int, int]:
    """The container of a load, and the crane that picked it."""
    cranes = bench.problem.move_at.shape[2]
    return bench.waiting[shape.left + (held - 1) // cranes], (held - 1) % cranes


@inline
def _first_cell(bench: Bench, begun: int, held: int, crane: int, position: int) -> int:
    """Add a rest's offset to this for its cell."""
    index, positions = held, positions_in(bench.table, begun)
    for other in range(bench.problem.move_at.shape[2]):
        index = index * positions + (position if other == crane else 0)
    return bench.table.first_cell[begun] + index


@lean
def _locate_rests(bench: Bench, shape: Shape, crane: int, block: int) -> None:
    """Set `offset` for the block of a set that holds the one at hand."""
    table, cranes = bench.table, bench.problem.move_at.shape[2]
    count, stride, bench.offset[0] = 1, 1, 0
    for other in range(cranes - 1, -1, -1):
        if other != crane:
            for position in range(1, shape.positions):
                step = stride * np.int64(table.position[block, bench.place_at[position]])
                for rest in range(count):
                    bench.offset[position * count + rest] = bench.offset[rest] + step
            count *= shape.positions
        stride *= positions_in(table, block)


@lean
def _prepare(bench: Bench, shape: Shape) -> None:
    """List the containers and places. A position's link is the least from any move ending there."""
    problem, table, containers = bench.problem, bench.table, len(bench.waiting)
    waiting = 0
    for container in range(containers):
        if shape.begun >> container & 1:
            bench.waiting[shape.left + container - waiting] = container
        else:
            bench.waiting[waiting] = container
            waiting += 1
    for row in range(_link_row(bench, shape, problem.move_at.shape[2], 0, 0)):
        store(bench.link, row, load(bench.extremes, 1))
    for index in range(len(problem.moves)):
        move = problem.moves[index]
        if move["container"] == NONE or shape.begun >> move["container"] & 1:
            position = position_after(table, shape.begun, index)
            bench.place_at[position] = table.place[index]
            row = _link_row(bench, shape, move["crane"], position, 0)
            for target in range(2 * containers):
                link = load(table.link, index * 2 * containers + target)
                store(bench.link, row + target, lower(load(bench.link, row + target), link))


@inline
def _offer(bench: Bench, shape: Shape, row: int, cost: Lanes, cell: int, also: int) -> None:
    """For every rest, allow `cost` and then the higher of two cells."""
    for rest in range(shape.rests):
        offset, at = bench.offset[rest], row + rest * shape.left
        onward = higher(
            load(bench.table.cells, cell + offset), load(bench.table.cells, also + offset)
        )
        store(bench.after, at, lower(load(bench.after, at), plus(cost, onward)))


@inline
def _carried_over(bench: Bench, shape: Shape, held: int, block: int) -> int:
    """A load's number in a larger set's block."""
    if held == UNLOADED:
        return UNLOADED
    container, picker = _held_container(bench, shape, held)
    return load_number(block, container, picker, bench.problem.move_at.shape[2])


@lean
def _take_up(bench: Bench, shape: Shape, crane: int, rank: int) -> None:
    """Fill `after` for one waiting container, which the crane moves directly or picks."""
    problem, table, container = bench.problem, bench.table, bench.waiting[rank]
    cranes, trucks = problem.move_at.shape[2], len(problem.trucks)
    direct, pick = (
        problem.move_at[container, DIRECT, crane],
        problem.move_at[container, PICK, crane],
    )
    block = shape.begun | 1 << container
    new = load_number(block, container, crane, cranes)
    _locate_rests(bench, shape, crane, block)
    for held in range(shape.loads):
        row, old = _after_row(shape, crane, held) + rank, _carried_over(bench, shape, held, block)
        for rest in range(shape.rests):
            store(bench.after, row + rest * shape.left, load(bench.extremes, 1))
        if direct != NONE:
            cell = _first_cell(bench, block, old, crane, position_after(table, block, direct))
            _offer(bench, shape, row, load(table.cost, direct), cell, cell)
        if pick == NONE or (held != UNLOADED and trucks == 1):
            continue
        if held != UNLOADED and cranes == trucks == 2:
            _empty_a_truck(bench, shape, row, pick, held)
        else:  # A cell knows of one load. Leaving out either release gives a bound.
            position = position_after(table, block, pick)
            cell = _first_cell(bench, block, new, crane, position)
            also = cell if held == UNLOADED else _first_cell(bench, block, old, crane, position)
            _offer(bench, shape, row, load(table.cost, pick), cell, also)
    if pick != NONE and cranes == trucks == 2:
        _put_off_emptying(bench, shape, rank, pick)


@lean
def _empty_a_truck(bench: Bench, shape: Shape, row: int, pick: int, held: int) -> None:
    """The pick fills the second of two trucks, and a release follows at once."""
    problem, table = bench.problem, bench.table
    crane, container = problem.moves[pick]["crane"], problem.moves[pick]["container"]
    block, cost = shape.begun | 1 << container, load(table.cost, pick)
    earlier, picker = _held_container(bench, shape, held)
    new, old = load_number(block, container, crane, 2), load_number(block, earlier, picker, 2)
    _other_releases(bench, shape, row, pick, container, old)
    if picker == crane:
        _other_releases(bench, shape, row, pick, earlier, new)
    elif problem.move_at[earlier, RELEASE, crane] != NONE:
        release = problem.move_at[earlier, RELEASE, crane]
        link = load(table.link, (pick * 2 + 1) * len(bench.waiting) + earlier)
        cell = _first_cell(bench, block, new, crane, position_after(table, block, release))
        _offer(bench, shape, row, plus(cost, link), cell, cell)


@inline
def _other_releases(
    bench: Bench, shape: Shape, row: int, pick: int, container: int, kept: int
) -> None:
    problem, table = bench.problem, bench.table
    crane, block = problem.moves[pick]["crane"], shape.begun | 1 << problem.moves[pick]["container"]
    release = problem.move_at[container, RELEASE, 1 - crane]
    if release == NONE:
        return
    cell = _first_cell(bench, block, kept, crane, position_after(table, block, pick))
    stride = positions_in(table, block) if crane == 1 else 1
    onward = load(table.cells, cell + stride * position_after(table, block, release))
    onward = plus(onward, load(table.cost, pick))
    for position in range(shape.positions):
        link = load(bench.link, _link_row(bench, shape, 1 - crane, position, 1) + container)
        at = row + position * shape.left
        store(bench.after, at, lower(load(bench.after, at), plus(link, onward)))


@lean
def _put_off_emptying(bench: Bench, shape: Shape, rank: int, pick: int) -> None:
    """Both trucks are full, one for each crane, and the picker first moves a container directly."""
    problem, table = bench.problem, bench.table
    crane, container = problem.moves[pick]["crane"], problem.moves[pick]["container"]
    for second in range(shape.left):
        next_container = bench.waiting[second]
        direct = problem.move_at[next_container, DIRECT, crane]
        if second == rank or direct == NONE:
            continue
        block = shape.begun | 1 << container | 1 << next_container
        link = load(table.link, pick * 2 * len(bench.waiting) + next_container)
        cost = plus(plus(load(table.cost, pick), link), load(table.cost, direct))
        position = position_after(table, block, direct)
        cell = _first_cell(bench, block, load_number(block, container, crane, 2), crane, position)
        _locate_rests(bench, shape, crane, block)
        for held in range(2 - crane, shape.loads, 2):  # those that the other crane has picked
            old = _carried_over(bench, shape, held, block)
            also = _first_cell(bench, block, old, crane, position)
            _offer(bench, shape, _after_row(shape, crane, held) + rank, cost, cell, also)


@lean
def _choose_next(bench: Bench, shape: Shape, held: int, crane: int) -> None:
    """Lower the cells of one load to what they cost if this crane does the next operation."""
    problem, table, cells = bench.problem, bench.table, bench.table.cells
    container, release, unloaded = NONE, NONE, 0
    if held != UNLOADED:
        container, picker = _held_container(bench, shape, held)
        release = problem.move_at[container, RELEASE, crane] if picker != crane else NONE
    if release != NONE:
        position = position_after(table, shape.begun, release)
        unloaded = _first_cell(bench, shape.begun, UNLOADED, crane, position)
    unfinished = load(bench.extremes, 0 if shape.left == 0 and held == UNLOADED else 1)
    _locate_rests(bench, shape, crane, shape.begun)
    for position in range(shape.positions):
        first = _first_cell(bench, shape.begun, held, crane, position)
        links, row = _link_row(bench, shape, crane, position, 0), _after_row(shape, crane, held)
        for rest in range(shape.rests):
            offset = bench.offset[rest]
            best = load(cells, first + offset) if crane else unfinished
            for rank in range(shape.left):
                link = load(bench.link, links + bench.waiting[rank])
                best = lower(best, plus(link, load(bench.after, row + rank)))
            if release != NONE:
                link = load(bench.link, links + len(bench.waiting) + container)
                best = lower(best, plus(link, load(cells, unloaded + offset)))
            store(cells, first + offset, best)
            row += shape.left
