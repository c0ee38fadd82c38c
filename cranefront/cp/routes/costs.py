"""A case as dense arrays of lags and costs, none of which exceeds its true value.

A crane's moves are numbered 3 · container + kind, and its start comes after the last. Likewise, a
truck's start comes after the last container, and after the last truck comes one that is the best
of them in every respect.
"""

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np

from cranefront.cp.model.stands import horizon_of
from cranefront.plumbing.arrays import Floats, Indices
from cranefront.problem import interference, motion, rules
from cranefront.problem.case import Case
from cranefront.problem.motion import Move
from cranefront.problem.objectives import Objective
from cranefront.problem.tables import DIRECT, PICK, RELEASE, Records, record

# What is bounded for a route. The load is its time without any waiting.
MAKESPAN, EMPTY_TRAVEL, ENERGY, LOAD = range(4)
MEASURES = 4
# Between two operations where others may yet come, and between neighbours.
QUICKEST, STRAIGHT = range(2)

MOST_CONTAINERS, MOST_CRANES, MOST_TRUCKS = 16, 8, 16
_TICKS = 2.0**48  # in the horizon, so that sums of times are exact
_SLACK = 1e-12  # of a cost: far more than adding up can lose

# `tail` must pass between the end of the move and the makespan.
# `from_drop` leads back from the drop to the start, and so is negative.
MOVE = record("earliest latest duration tail from_drop")


class Costs(NamedTuple):
    moves: Records  # [crane, move]
    lag: Floats  # [crane, move, crane, move] if the first goes first; −∞ if they never meet
    link: Floats  # [crane, move, move, measure], with the quickest time
    next_lag: Floats  # [QUICKEST or STRAIGHT, crane, move, move]
    way: Floats  # [container, first crane, last crane]: energy; ∞ if it is not allowed
    least: Floats  # [container, measure]: what a container adds, whatever its way and place
    after: Indices  # [container]: its predecessors, as bits
    haul: Floats  # [truck, container]: seconds
    drive: Floats  # [QUICKEST or STRAIGHT, truck, container, container]: from lift to drop
    drive_energy: Floats  # [truck, container, container]: with the haul, beyond what `way` has
    twin: Indices  # [truck]: the last before it that differs only by name, or itself


def routes_apply(case: Case, objectives: tuple[Objective, ...]) -> bool:
    """Whether the case is small enough, has no charge, and no move vanishes beside the horizon."""
    if case.is_charged and objectives != ("makespan",):
        return False
    sizes = len(case.containers), len(case.cranes), len(case.trucks)
    if not all(np.less_equal(sizes, (MOST_CONTAINERS, MOST_CRANES, MOST_TRUCKS))):
        return False
    shortest = min(move.duration for move in _allowed_moves(case))
    return shortest > 2**10 * horizon_of(case) / _TICKS


def costs_of(case: Case) -> Costs:
    horizon = horizon_of(case)
    tick = 2.0 ** math.ceil(math.log2(horizon / _TICKS))

    def down(seconds: Floats) -> Floats:
        """The whole tick that is taken off allows for the error of computing a lag."""
        return (np.floor(seconds / tick) - 1) * tick

    straight, link = _links(case)
    haul, drive, energy, cheapest_haul = _trucks(case)
    lag = _interference(case)
    moves = _moves(case, lag, haul[-1], horizon)
    next_lag = moves["duration"][:, :, None] + np.array([link[..., MAKESPAN], straight])
    for crane in range(len(case.cranes)):
        lag[crane, :, crane] = next_lag[QUICKEST, crane]
    way, least = _ways(case, cheapest_haul, _insertions(link, moves))
    for name in MOVE.names or ():
        moves[name] = down(moves[name])
    moves["latest"] += 3 * tick
    link[..., MAKESPAN] = link[..., LOAD] = down(link[..., MAKESPAN])
    link[..., EMPTY_TRAVEL : ENERGY + 1] *= 1 - _SLACK
    least[:, LOAD] = down(least[:, LOAD])
    plain = [truck.model_copy(update={"id": ""}) for truck in case.trucks]
    twins = [[n for n in range(m) if plain[n] == truck] or [m] for m, truck in enumerate(plain)]
    return Costs(
        moves=moves,
        lag=down(lag),
        link=link,
        next_lag=down(next_lag),
        way=way,
        least=least,
        after=np.array([sum({1 << h for h in before}) for before in case.predecessors()], np.int64),
        haul=down(haul),
        drive=down(drive),
        drive_energy=energy,
        twin=np.array([equal[-1] for equal in twins], np.int64),
    )


def number_of(move: Move) -> tuple[int, int]:
    return move.crane, 3 * move.container + motion.KINDS.index(move.kind)


def _allowed_moves(case: Case) -> set[Move]:
    ways = ((i, way) for i in range(len(case.containers)) for way in rules.ways_of(case, i))
    return {move for i, way in ways for move in motion.moves_of(case, i, way)}


def _links(case: Case) -> tuple[Floats, Floats]:
    """The straight times, and all measures. No chain of links and moves beats the quickest time."""
    straight, links = [], []
    for k, crane in enumerate(case.cranes):
        containers, start = range(len(case.containers)), motion.start_position(case, k)
        moves = [motion.move_of(case, i, kind, k) for i in containers for kind in motion.KINDS]
        ends = np.array([*(move.last for move in moves), start])
        beginnings = np.array([*(move.first for move in moves), start])
        along, across = np.abs(ends[:, None] - beginnings).transpose(2, 0, 1)
        gantry, trolley = along / crane.gantry_speed, across / crane.trolley_speed_empty
        energy = gantry * crane.gantry_power_empty + trolley * crane.trolley_power_empty
        quickest = np.maximum(gantry, np.minimum(trolley, across / crane.trolley_speed_loaded))
        straight.append(np.maximum(gantry, trolley))
        links.append(np.stack([quickest, gantry, energy, quickest], axis=-1))
    return np.array(straight), np.array(links)


def _interference(case: Case) -> Floats:
    lag = np.full((len(case.cranes), 3 * len(case.containers) + 1) * 2, -np.inf)
    for (a, first), (b, second) in combinations(
        [(number_of(move), move) for move in _allowed_moves(case)], 2
    ):
        if (seconds := interference.lag(case, first, second)) is not None:
            lag[*a, *b], lag[*b, *a] = seconds, interference.lag(case, second, first)
    return lag


def _moves(case: Case, lag: Floats, haul: Floats, horizon: float) -> Records:
    """A start position counts as a move that lasts until the crane is ready."""
    moves = np.zeros(lag.shape[:2], MOVE)
    moves["duration"][:, -1] = [crane.ready for crane in case.cranes]
    for move in _allowed_moves(case):
        latest = rules.latest_start(case, move)
        window = rules.earliest_start(case, move), latest if latest < horizon else np.inf
        moves[number_of(move)] = *window, move.duration, 0.0, move.drop - move.duration
    heads, tails = np.full(moves.shape, np.inf), np.full(moves.shape, np.inf)
    for i in range(len(case.containers)):
        for way in filter(lambda way: way.is_relay, rules.ways_of(case, i)):
            pick, release = (way.first_crane, 3 * i + PICK), (way.last_crane, 3 * i + RELEASE)
            lasts = moves[pick]["duration"]
            apart = max(lasts + haul[i], lag[*pick, *release])
            heads[release] = min(heads[release], moves[pick]["earliest"] + apart)
            tails[pick] = min(tails[pick], apart + moves[release]["duration"] - lasts)
    moves["earliest"] = np.maximum(moves["earliest"], np.nan_to_num(heads, posinf=0))
    moves["tail"] = np.nan_to_num(tails, posinf=0)
    return moves


def _trucks(case: Case) -> tuple[Floats, Floats, Floats, Floats]:
    """`haul`, `drive` and `drive_energy`, and the least energy of each container's haul."""
    moves = [motion.move_of(case, i, motion.KINDS[DIRECT], 0) for i in range(len(case.containers))]
    origins, targets, lifts = np.array([(m.first.x, m.last.x, m.lift) for m in moves]).T
    count, lift = len(case.trucks), np.append(lifts, 0.0)[:, None]
    haul = np.full((count + 1, len(moves)), np.inf)
    drive = np.full((2, count + 1, len(moves) + 1, len(moves)), np.inf)
    energy, cheapest = drive[0].copy(), haul[0].copy()
    for m, truck in enumerate(case.trucks):
        metres = np.abs(np.append(targets, motion.truck_start(case, m))[:, None] - origins)
        haul[m] = np.abs(targets - origins) / truck.speed_loaded
        drive[QUICKEST, m] = lift + metres / max(truck.speed_empty, truck.speed_loaded)
        drive[STRAIGHT, m] = lift + metres / truck.speed_empty
        energy[m] = (metres / truck.speed_empty + haul[m]) * truck.power
        cheapest = np.minimum(cheapest, haul[m] * truck.power)
    energy[:-1] = (energy[:-1] - cheapest) * (1 - _SLACK)
    haul[-1], drive[:, -1], energy[-1] = haul.min(axis=0), drive.min(axis=1), energy.min(axis=0)
    return haul, drive, energy, cheapest


def _insertions(link: Floats, moves: Records) -> Floats:
    """[crane, move, measure]: the least that a move adds to the links of any route without it."""
    least = np.zeros((*moves.shape, MEASURES))
    start = moves.shape[1] - 1
    for crane, move in np.argwhere(moves["duration"][:, :start] > 0):
        is_other = (moves["duration"][crane, :start] > 0) & (np.arange(start) // 3 != move // 3)
        after = np.flatnonzero(is_other)
        before, own = np.append(after, start), link[crane]
        arriving, leaving = own[before, move] * (1 - _SLACK), own[move, after] * (1 - _SLACK)
        between = arriving[:, None] + leaving - own[np.ix_(before, after)] * (1 + _SLACK)
        least[crane, move] = np.vstack([arriving, *between]).min(axis=0)
    return least


def _ways(case: Case, cheapest_haul: Floats, insertion: Floats) -> tuple[Floats, Floats]:
    energy = np.full((len(case.containers), len(case.cranes), len(case.cranes)), np.inf)
    least = np.full((len(case.containers), MEASURES), np.inf)
    for i in range(len(case.containers)):
        for way in rules.ways_of(case, i):
            moves = motion.moves_of(case, i, way)
            own = sum(move.energy for move in moves) + (cheapest_haul[i] if way.is_relay else 0)
            energy[i, *way] = own * (1 - _SLACK)
            added = np.sum([insertion[number_of(move)] for move in moves], axis=0)
            added[[ENERGY, LOAD]] += energy[i, *way], sum(move.duration for move in moves)
            least[i] = np.minimum(least[i], added)
    return energy, least
