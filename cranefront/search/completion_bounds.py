"""Computing the table of completion bounds (compiled), each block from those of larger sets."""

from typing import NamedTuple

import numpy as np

from cranefront.plumbing.arrays import Indices
from cranefront.plumbing.bits import bit_count
from cranefront.plumbing.borrow import borrow
from cranefront.plumbing.compiled import inline, kernel, lean
from cranefront.plumbing.lanes import FULL, LANES, Lanes, Rows, higher, load, lower, plus, store
from cranefront.problem.tables import DIRECT, PICK, RELEASE
from cranefront.search.completion_table import (
    UNLOADED,
    Completions,
    load_number,
    position_after,
    positions_in,
    read,
    write,
)
from cranefront.search.moves import NONE, Problem


class Scratch(NamedTuple):
    """One thread's room for the block at hand. A *rest* is the positions of all cranes but one."""

    problem: Problem
    table: Completions
    by_rank: Indices  # the containers that may wait, and then those that may be begun
    place_at: Indices  # [position]
    offset: Indices  # [rest]: where it lies among the cells of one load, in some block
    link: Rows  # [crane, position, side, rank]: to a container's origin (0) or release (1)
    after: Rows  # [crane, load, rest, rank]: from when the crane takes a waiting container up
    detour: Rows  # [rest]: from a pick that is followed by a direct move
    extremes: Rows  # zeros, and FULL


def new_scratch(problem: Problem, table: Completions) -> Scratch:
    containers, _, cranes = problem.move_at.shape
    positions = int(table.position[-1, -1])
    rests, loads = positions ** (cranes - 1), 1 + containers * cranes * bool(len(problem.trucks))
    return Scratch(
        problem=problem,
        table=table,
        by_rank=np.zeros(2 * containers, np.int64),
        place_at=np.zeros(positions, np.int64),
        offset=np.zeros(rests, np.int64),
        link=np.empty((cranes * positions * 4 * containers, LANES), np.uint16),
        after=np.empty((cranes * loads * rests * containers, LANES), np.uint16),
        detour=np.empty((rests, LANES), np.uint16),
        extremes=np.array([[0] * LANES, [FULL] * LANES], np.uint16),
    )


class Shape(NamedTuple):
    """Of the block at hand."""

    number: int
    containers: int
    ranks: int
    cranes: int
    waiting: int
    loads: int
    positions: int
    rests: int


class Block(NamedTuple):
    """Any block, as one crane sees it."""

    number: int
    first_cell: int
    per_load: int  # cells
    own_stride: int


@kernel
def compute_blocks(own: Scratch, blocks: Indices) -> None:
    scratch = borrow(own)
    table, (containers, _, cranes) = scratch.table, scratch.problem.move_at.shape
    for number in blocks:
        waiting, begun = bit_count(table.waiting[number]), bit_count(table.begun[number])
        loads = 1 + begun * cranes * (len(scratch.problem.trucks) > 0)
        positions = positions_in(table, number)
        rests = positions ** (cranes - 1)
        shape = Shape(number, containers, waiting + begun, cranes, waiting, loads, positions, rests)
        _prepare(scratch, shape)
        for crane in range(cranes):
            for rank in range(waiting):
                _cost_of_beginning(scratch, shape, crane, rank)
        for held in range(loads):
            for crane in range(cranes):
                _choose_next(scratch, shape, held, crane)


@inline
def _link_row(shape: Shape, crane: int, position: int, side: int) -> int:
    return ((crane * shape.positions + position) * 2 + side) * shape.ranks


@inline
def _after_row(shape: Shape, crane: int, held: int) -> int:
    return (crane * shape.loads + held) * shape.rests * shape.waiting


@inline
def _cell(table: Completions, block: Block, held: int, last_move: int) -> int:
    """With the crane where that move ends. Add a rest's offset to it."""
    position = position_after(table, block.number, last_move)
    return block.first_cell + held * block.per_load + position * block.own_stride


@lean
def _open_block(scratch: Scratch, shape: Shape, crane: int, number: int) -> Block:
    """The block at hand, or one that follows it. Sets `offset` for it."""
    table, offset = scratch.table, scratch.offset
    count, stride, own_stride, offset[0] = 1, 1, 1, 0
    for other in range(shape.cranes - 1, -1, -1):
        if other == crane:
            own_stride = stride
        else:
            for position in range(1, shape.positions):
                step = stride * np.int64(table.position[number, scratch.place_at[position]])
                for rest in range(count):
                    offset[position * count + rest] = offset[rest] + step
            count *= shape.positions
        stride *= positions_in(table, number)
    return Block(number, table.first_cell[number], stride, own_stride)


@lean
def _prepare(scratch: Scratch, shape: Shape) -> None:
    """List the containers and places. A position's link is the least from any move ending there."""
    problem, table, links, by_rank = scratch.problem, scratch.table, scratch.link, scratch.by_rank
    begun, rank = table.begun[shape.number], 0
    for members in (table.waiting[shape.number], begun):
        for container in range(shape.containers):
            if members >> container & 1:
                by_rank[rank] = container
                rank += 1
    for row in range(_link_row(shape, shape.cranes, 0, 0)):
        store(links, row, load(scratch.extremes, 1))
    for index in range(len(problem.moves)):
        move = problem.moves[index]
        if move["container"] == NONE or begun >> move["container"] & 1:
            position = position_after(table, shape.number, index)
            scratch.place_at[position] = table.place[index]
            for side in range(2):
                row = _link_row(shape, move["crane"], position, side)
                for rank in range(shape.ranks):
                    link = _link(table, shape, index, side, by_rank[rank])
                    store(links, row + rank, lower(load(links, row + rank), link))


@inline
def _link(table: Completions, shape: Shape, move: int, side: int, container: int) -> Lanes:
    return load(table.link, (move * 2 + side) * shape.containers + container)


@lean
def _cost_of_beginning(scratch: Scratch, shape: Shape, crane: int, rank: int) -> None:
    """Write `after` for one waiting container, which the crane moves directly or picks."""
    problem, table, container = scratch.problem, scratch.table, scratch.by_rank[rank]
    cells, after, offsets, trucks = table.cells, scratch.after, scratch.offset, len(problem.trucks)
    direct = problem.move_at[container, DIRECT, crane]
    pick = problem.move_at[container, PICK, crane]
    follows_both_loads = pick != NONE and shape.cranes == 2 and trucks == 2
    if follows_both_loads:
        _compute_detour(scratch, shape, rank, pick)
    block = _open_block(scratch, shape, crane, shape.number + table.step[container])
    new = load_number(table, block.number, container, crane, shape.cranes)
    for held in range(shape.loads):
        row, earlier, old = _after_row(shape, crane, held) + rank, NONE, UNLOADED
        if held != UNLOADED:
            earlier = scratch.by_rank[shape.waiting + (held - 1) // shape.cranes]
            old = load_number(table, block.number, earlier, (held - 1) % shape.cranes, shape.cranes)
        # In a class, a container may count both as waiting and as begun. A load does not wait.
        is_barred = direct == NONE or earlier == container
        cost = load(scratch.extremes, 1) if is_barred else load(table.cost, direct)
        cell = _cell(table, block, old, direct)
        for rest in range(shape.rests):
            store(after, row + rest * shape.waiting, plus(cost, read(cells, cell + offsets[rest])))
        if pick == NONE or earlier == container or (held != UNLOADED and trucks == 1):
            continue
        if held != UNLOADED and follows_both_loads:
            _pick_then_release(scratch, shape, block, rank, pick, held)
            continue
        # A cell knows of one load. Leaving out the release of either gives a bound.
        cost, cell = load(table.cost, pick), _cell(table, block, new, pick)
        also = cell if held == UNLOADED else _cell(table, block, old, pick)
        for rest in range(shape.rests):
            onward = higher(read(cells, cell + offsets[rest]), read(cells, also + offsets[rest]))
            at = row + rest * shape.waiting
            store(after, at, lower(load(after, at), plus(cost, onward)))


@lean
def _compute_detour(scratch: Scratch, shape: Shape, rank: int, pick: int) -> None:
    problem, table, detour, offsets = scratch.problem, scratch.table, scratch.detour, scratch.offset
    crane, container = problem.moves[pick]["crane"], scratch.by_rank[rank]
    picked = shape.number + table.step[container]
    for rest in range(shape.rests):
        store(detour, rest, load(scratch.extremes, 1))
    for second in range(shape.waiting):
        other = scratch.by_rank[second]
        direct = problem.move_at[other, DIRECT, crane]
        if second != rank and direct != NONE and table.waiting[picked] >> other & 1:
            block = _open_block(scratch, shape, crane, picked + table.step[other])
            cost = plus(_link(table, shape, pick, 0, other), load(table.cost, direct))
            new = load_number(table, block.number, container, crane, 2)
            cell = _cell(table, block, new, direct)
            for rest in range(shape.rests):
                onward = plus(cost, read(table.cells, cell + offsets[rest]))
                store(detour, rest, lower(load(detour, rest), onward))


@inline
def _pick_then_release(
    scratch: Scratch, shape: Shape, block: Block, rank: int, pick: int, held: int
) -> None:
    """With two cranes, the pick fills the second of two trucks. So a release must come next.

    The other crane's release of the earlier load is no case here: it can come before the pick.
    """
    problem, table, crane = scratch.problem, scratch.table, scratch.problem.moves[pick]["crane"]
    cells, after, links, offsets = table.cells, scratch.after, scratch.link, scratch.offset
    earlier_rank, picker = shape.waiting + (held - 1) // 2, (held - 1) % 2
    container, earlier = scratch.by_rank[rank], scratch.by_rank[earlier_rank]
    new = load_number(table, block.number, container, crane, 2)
    keeping_old = _cell(table, block, load_number(table, block.number, earlier, picker, 2), pick)
    other_stride = positions_in(table, block.number) if crane == 1 else 1

    # A release that is not allowed has a FULL link, so it may point to any cell.
    released_at = position_after(
        table, block.number, problem.move_at[container, RELEASE, 1 - crane]
    )
    after_new = read(cells, keeping_old + other_stride * released_at)
    own_cell = _cell(table, block, new, problem.move_at[earlier, RELEASE, crane])
    own_link = _link(table, shape, pick, 1, earlier)

    cost, at = load(table.cost, pick), _after_row(shape, crane, held) + rank
    for position in range(shape.positions):
        best = plus(load(links, _link_row(shape, 1 - crane, position, 1) + rank), after_new)
        if picker != crane:  # This crane releases the earlier load: at once, or after direct moves.
            best = lower(best, plus(own_link, read(cells, own_cell + offsets[position])))
            put_off = read(cells, keeping_old + offsets[position])
            best = lower(best, higher(put_off, load(scratch.detour, position)))
        store(after, at, lower(load(after, at), plus(cost, best)))
        at += shape.waiting


@lean
def _choose_next(scratch: Scratch, shape: Shape, held: int, crane: int) -> None:
    """Lower the cells of one load to what they cost if this crane does the next operation."""
    table, cells, links, after = scratch.table, scratch.table.cells, scratch.link, scratch.after
    block, offsets = _open_block(scratch, shape, crane, shape.number), scratch.offset
    held_rank, release = shape.waiting + (held - 1) // shape.cranes, NONE
    if held != UNLOADED and (held - 1) % shape.cranes != crane:
        release = scratch.problem.move_at[scratch.by_rank[held_rank], RELEASE, crane]
    unloaded = _cell(table, block, UNLOADED, release)
    unfinished = load(scratch.extremes, 0 if shape.waiting == 0 and held == UNLOADED else 1)
    for position in range(shape.positions):
        first = block.first_cell + held * block.per_load + position * block.own_stride
        to_origins, row = _link_row(shape, crane, position, 0), _after_row(shape, crane, held)
        for rest in range(shape.rests):
            offset = offsets[rest]
            best = read(cells, first + offset) if crane else unfinished
            for rank in range(shape.waiting):
                best = lower(best, plus(load(links, to_origins + rank), load(after, row + rank)))
            if release != NONE:
                link = load(links, to_origins + shape.ranks + held_rank)
                best = lower(best, plus(link, read(cells, unloaded + offset)))
            write(cells, first + offset, best)
            row += shape.waiting
