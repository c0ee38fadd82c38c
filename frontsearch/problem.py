"""A case as the search sees it: numbered moves, and the lags between them."""

from itertools import product
from typing import NamedTuple

import networkx as nx
import numpy as np

from railyard import interference, motion
from railyard.case import Case
from railyard.precedence import precedence_graph
from railyard.tables import Records, record, tables_of
from yardkit.arrays import Flags, Floats, Indices
from yardkit.errors import InputError

# A crane's table of completions has 2^operations rows.
MAX_CONTAINERS = 20
NONE = -1

# Positions are indices into `xs` and `ys`. `haul_*` are the least that any truck needs for a pick.
MOVE = record(
    "duration energy ready lift drop x haul_metres haul_seconds haul_energy",
    "container kind crane first_x last_x first_y last_y",
)
WAY = record(integers="first second")  # its moves; `second` is NONE for a direct way
COST = record("seconds empty_travel energy")


class Problem(NamedTuple):
    moves: Records
    ways: Records  # [level, choice]: each level decides one container
    way_counts: Indices
    lag: Floats  # [a, b]: b starts at least this long after a, if a is placed first; or −∞
    precedes: Flags  # [a, b]: a must be placed before b
    link: Records  # [a, b] of COST: empty travel from a to b. Row len(moves) + k is crane k's start
    cranes: Records
    trucks: Records
    xs: Floats
    ys: Floats
    start_x: Indices
    start_y: Indices
    least_energy: Floats  # [level]: the least that the containers from this level on cost
    least_seconds: Floats  # likewise, in crane time


def obstacle(case: Case) -> str | None:
    """Why the search cannot prove this case's front, or None if it can."""
    if len(case.containers) > MAX_CONTAINERS:
        return f"the search handles at most {MAX_CONTAINERS} containers"
    if len(case.cranes) > 2 and not _start_times_give_an_order(case):
        return (
            "with three or more cranes, each may have to give way to the next in a circle, "
            "and the search would miss such schedules"
        )
    return None


def require_provable(case: Case) -> None:
    if reason := obstacle(case):
        raise InputError(
            f"the search cannot prove the front of {case}: {reason}. Use the method milp"
        )


def _start_times_give_an_order(case: Case) -> bool:
    """If no operation ever gives way to one that starts later, appending reaches every schedule."""
    moves = _all_moves(case)
    lags = (interference.lag(case, a, b) for a, b in product(moves, repeat=2))
    has_relays = any(move.kind != "direct" for move in moves)
    return not has_relays and all(lag is None or lag > 0 for lag in lags)


def _all_moves(case: Case) -> list[motion.Move]:
    return sorted(
        {
            move
            for container in range(len(case.containers))
            for way in motion.ways_of(case, container)
            for move in motion.moves_of(case, container, way)
        }
    )


def problem_of(case: Case) -> Problem:
    moves, tables = _all_moves(case), tables_of(case)
    starts = [motion.start_position(case, k) for k in range(len(case.cranes))]
    places = starts + [place for move in moves for place in (move.first, move.last)]
    xs, ys = (sorted(set(axis)) for axis in zip(*places, strict=True))
    records = np.array([_record(case, move, xs, ys) for move in moves], MOVE)
    link = np.array(
        [
            [tuple(motion.empty_travel(case.cranes[b.crane], place, b.first)) for b in moves]
            for place in [a.last for a in moves] + starts
        ],
        COST,
    )
    precedes = _precedes(case, moves)
    ways, way_counts = _ways(case, moves, records)
    return Problem(
        moves=records,
        ways=ways,
        way_counts=way_counts,
        lag=_lags(case, moves, records, link, precedes),
        precedes=precedes,
        link=link,
        cranes=tables.cranes,
        trucks=tables.trucks,
        xs=np.array(xs),
        ys=np.array(ys),
        start_x=np.array([xs.index(start.x) for start in starts], np.int64),
        start_y=np.array([ys.index(start.y) for start in starts], np.int64),
        least_energy=_least_from_level(
            records["energy"] + records["haul_energy"], ways, way_counts
        ),
        least_seconds=_least_from_level(records["duration"], ways, way_counts),
    )


def _record(case: Case, move: motion.Move, xs: list[float], ys: list[float]) -> tuple[float, ...]:
    metres = seconds = energy = 0.0
    if move.kind == "pick":
        target_x = motion.position(case, *case.containers[move.container].target).x
        metres = abs(target_x - move.last.x)
        hauls = [(motion.drive_seconds(t, 0, metres, loaded=True), t.power) for t in case.trucks]
        seconds, energy = min(s for s, _ in hauls), min(s * power for s, power in hauls)
    return (
        *(move.duration, move.energy, interference.earliest_start(case, move)),
        *(move.lift, move.drop, move.last.x, metres, seconds, energy),
        *(move.container, motion.KINDS.index(move.kind), move.crane),
        *(xs.index(move.first.x), xs.index(move.last.x)),
        *(ys.index(move.first.y), ys.index(move.last.y)),
    )


def _precedes(case: Case, moves: list[motion.Move]) -> Flags:
    closure = nx.transitive_closure_dag(precedence_graph(case))
    return np.array(
        [
            [
                closure.has_edge(a.container, b.container)
                or (a.container == b.container and (a.kind, b.kind) == ("pick", "release"))
                for b in moves
            ]
            for a in moves
        ]
    )


def _lags(
    case: Case,
    moves: list[motion.Move],
    records: Records,
    link: Records,
    precedes: Flags,
) -> Floats:
    lags = np.full((len(moves), len(moves)), -np.inf)
    for (i, a), (j, b) in product(enumerate(moves), repeat=2):
        if a.crane == b.crane:
            # The gantry's time alone holds however many operations lie in between. The trolley's
            # does not, since a trolley may be faster loaded than empty.
            lags[i, j] = a.duration + link[i, j]["empty_travel"]
        elif (lag := interference.lag(case, a, b)) is not None:
            lags[i, j] = lag
        if precedes[i, j]:
            lags[i, j] = max(lags[i, j], a.duration + records[i]["haul_seconds"])
    return lags


def _ways(case: Case, moves: list[motion.Move], records: Records) -> tuple[Records, Indices]:
    """The containers whose way matters most come first, so that bounds bite early."""
    index = {move: i for i, move in enumerate(moves)}
    levels = []
    for container in range(len(case.containers)):
        choices = [
            [index[move] for move in motion.moves_of(case, container, way)]
            for way in motion.ways_of(case, container)
        ]
        levels.append(sorted(choices, key=lambda way: records["energy"][way].sum()))
    levels.sort(key=lambda choices: -max(records["duration"][way].sum() for way in choices))
    ways = np.zeros((len(levels), max(map(len, levels))), WAY)
    for level, choices in enumerate(levels):
        ways[level, : len(choices)] = [(*way, NONE)[:2] for way in choices]
    return ways, np.array([len(choices) for choices in levels], np.int64)


def _least_from_level(of_move: Floats, ways: Records, way_counts: Indices) -> Floats:
    of_way = of_move[ways["first"]] + np.where(ways["second"] == NONE, 0, of_move[ways["second"]])
    least = [of_way[level, :count].min() for level, count in enumerate(way_counts)]
    return np.append(np.cumsum(least[::-1])[::-1], 0.0)
