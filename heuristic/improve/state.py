"""The solution being annealed (compiled).

A solution is an order of tokens, one for each operation. A trial is a list of pieces: ranges of the
current order, and ranges of the scratch area behind it, where a move writes new tokens.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from cranefront.heuristic.precedence import Precedence, new_precedence
from cranefront.plumbing.arrays import Flags, Floats, Indices
from cranefront.plumbing.compiled import inline, lean
from cranefront.problem.tables import PICK, RELEASE, Record, Records, Tables, record
from cranefront.problem.timeline import NONE, Timeline, first_slot, new_timeline, travel

# A pick's truck is a wish that decoding may overrule. `releaser` is the relay's second crane.
TOKEN = record(integers="container kind crane truck releaser")
# The empty travel that leads to an operation, and where that operation begins.
LINK = record("seconds gantry_seconds energy first_y")
PIECE = record(integers="start stop")
# Insert the scratch token `token` before `position`, or remove what is there if `token` is NONE.
EDIT = record(integers="position token")
STATUS = record(
    "finish empty_travel energy score",  # `finish` is the smoothed makespan
    "size pieces edits scratch",
)
ROUTE = record("x y busy delay")  # working memory for each crane
# Where and when a crane is free before a position, and where it goes on and for how long.
HEAD, TAIL = record("x y time"), record("x y time goes_on")
# What a truck's trip adds to the score, when it can be at the origin, and its tail from the target.
DRIVE = record("cost arrives leaves")

MAX_EDITS = 12


class State(NamedTuple):
    tables: Tables
    precedence: Precedence
    random_bits: NDArray[np.uint64]  # one number
    status: Records  # one record
    tokens: Records  # the current order, then the scratch area
    kept: Records  # the current order's slots
    kept_gantry_x: Floats
    line: Timeline  # the trial is decoded here; between trials it equals `kept`
    placed: Records  # the tokens that are on `line`
    links: Records
    busy: Floats  # [position, crane]: seconds of travel and work before the position
    x_before: Floats  # [position, crane]: where the crane's last operation before it ends
    previous_on: Indices  # [position, crane]: the crane's last position before it, or NONE
    next_on: Indices  # [position, crane]: its first position from there on, or `size`
    first_at: Indices  # for each container, the position of its first operation
    last_at: Indices
    pieces: Records
    edits: Records
    routes: Records
    # For a rebuilding:
    taken: Indices  # the containers that are out
    is_taken: Flags
    heads: Records  # [crane, position] of HEAD
    tails: Records  # [crane, index] of TAIL
    truck_freed: Floats  # [position]: when the operation there lets its truck go
    truck_needed: Floats  # [index]: the tail from the moment at which it needs its truck
    parked: Records  # of HEAD, working memory for each truck
    detours: Floats  # [kind, crane, position]
    drives: Records  # [position] of DRIVE
    totals: Floats  # [position]: the least detour of a way that ends there
    firsts: Indices  # and where it begins
    has_ready_times: bool  # then waiting comes and goes by leaps, and absorbs delays


def new_state(tables: Tables, rng: Generator) -> State:
    containers, cranes = len(tables.moves), len(tables.cranes)
    most, line = 2 * containers, new_timeline(tables)
    return State(
        tables=tables,
        precedence=new_precedence(tables),
        random_bits=rng.integers(2**64, size=1, dtype=np.uint64),
        status=np.zeros(1, STATUS),
        tokens=np.zeros(2 * most + MAX_EDITS, TOKEN),
        kept=line.slots.copy(),
        kept_gantry_x=line.gantry_x.copy(),
        line=line,
        placed=np.zeros(most, TOKEN),
        links=np.zeros(most, LINK),
        busy=np.zeros((most + 1, cranes)),
        x_before=np.tile(tables.cranes["x"], (most + 1, 1)),
        previous_on=np.full((most + 1, cranes), NONE, np.int64),
        next_on=np.zeros((most + 1, cranes), np.int64),
        first_at=np.zeros(containers, np.int64),
        last_at=np.zeros(containers, np.int64),
        pieces=np.zeros(2 * MAX_EDITS + 2, PIECE),
        edits=np.zeros(MAX_EDITS, EDIT),
        routes=np.zeros(cranes, ROUTE),
        taken=np.zeros(containers, np.int64),
        is_taken=np.zeros(containers, np.bool_),
        heads=np.zeros((cranes, most + 1), HEAD),
        tails=np.zeros((cranes, most + 1), TAIL),
        truck_freed=np.zeros(most),
        truck_needed=np.zeros(most),
        parked=np.zeros(len(tables.trucks), HEAD),
        detours=np.zeros((3, cranes, most + 1)),
        drives=np.zeros(most + 1, DRIVE),
        totals=np.zeros(most + 1),
        firsts=np.zeros(most + 1, np.int64),
        has_ready_times=bool(tables.moves["release"].any() or tables.cranes["ready"].any()),
    )


@inline
def uniform(state: State) -> float:
    """A number in [0, 1), from a 64-bit congruential generator. NumPy's costs a call a draw."""
    bits = state.random_bits[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    state.random_bits[0] = bits
    return np.int64(bits >> np.uint64(11)) * 2.0**-53


@inline
def scratch_start(state: State) -> int:
    return len(state.placed)


@inline
def slot_before(state: State, position: int, crane: int) -> Record:
    """The crane's last slot before a position of the current order."""
    previous = state.previous_on[position, crane]
    return state.kept[crane if previous == NONE else first_slot(state.line) + previous]


@lean
def adopt(state: State, changed_from: int) -> None:
    """Make the decoded trial the current order, and index it."""
    line, tables, offset = state.line, state.tables, first_slot(state.line)
    size = state.status[0]["size"] = line.size[0] - offset
    cranes = len(tables.cranes)
    for position in range(changed_from, size):
        state.kept[offset + position] = line.slots[offset + position]
        state.tokens[position] = state.placed[position]
        token = state.tokens[position]
        container, crane = token["container"], token["crane"]
        move = tables.moves[container, token["kind"], crane]
        before, link = slot_before(state, position, crane), state.links[position]
        dx, dy = move["first_x"] - before["last_x"], move["first_y"] - before["last_y"]
        link["seconds"], link["gantry_seconds"], link["energy"] = travel(
            tables.cranes[crane], dx, dy
        )
        link["first_y"] = move["first_y"]
        for k in range(cranes):
            state.busy[position + 1, k] = state.busy[position, k]
            state.x_before[position + 1, k] = state.x_before[position, k]
            state.previous_on[position + 1, k] = state.previous_on[position, k]
        state.busy[position + 1, crane] += link["seconds"] + move["duration"]
        state.x_before[position + 1, crane] = move["last_x"]
        state.previous_on[position + 1, crane] = position
        if token["kind"] != RELEASE:
            state.first_at[container] = position
        if token["kind"] != PICK:
            state.last_at[container] = position
    for slot in range(offset + changed_from, offset + size if tables.is_charged else 0):
        for k in range(cranes):
            state.kept_gantry_x[slot, k] = line.gantry_x[slot, k]
    for k in range(cranes):
        following = state.next_on[size, k] = size
        for position in range(size - 1, state.previous_on[changed_from, k], -1):
            following = position if state.tokens[position]["crane"] == k else following
            state.next_on[position, k] = following
