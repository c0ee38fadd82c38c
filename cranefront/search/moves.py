"""A case as the search sees it: numbered moves, and the lags between them."""

from itertools import product
from typing import NamedTuple

import numpy as np

from cranefront.plumbing.arrays import Floats, Indices
from cranefront.problem import interference, motion, rules
from cranefront.problem.case import Case
from cranefront.problem.objectives import OBJECTIVES, Objective
from cranefront.problem.tables import DIRECT, PICK, RELEASE, Records, record

MAX_CONTAINERS = 62  # a set of them is the bits of one integer
NONE = -1

# `x` is where the move begins, and `haul` how many metres a pick's truck then has to drive.
MOVE = record("duration energy earliest latest lift drop x last_x haul", "container kind crane")
LINK = record("seconds empty_travel energy")
GANTRY = record("empty_travel energy")
# Seconds and energy for one metre. `longest_approach` is in seconds. Trucks of one `model` differ
# only in where they start, and the `next_twin` is another of them, in a circle.
RATES = ("loaded_pace", "empty_pace", "loaded_energy", "empty_energy")
TRUCK = record(f"x {' '.join(RATES)} longest_approach", "model next_twin bit")


class Problem(NamedTuple):
    """The last moves stand for the cranes' start positions. What does not count is zero."""

    moves: Records
    move_at: Indices  # [container, kind, crane]; NONE where that is not allowed
    link: Records  # [a, b] of LINK: b's crane travels empty from a to b
    lag: Floats  # [a, b]: b starts at least this long after a, if a is placed first; or −∞
    implied_after: Floats  # [a, c]: a delays nothing that c does not, if c starts this much later
    needs: Indices  # [container]: the set of those that must be delivered first
    due: int  # the set of containers that have a deadline
    trucks: Records
    gantries: Records  # [crane]: the price of a metre of giving way. None where that is free
    safety: float
    yields: bool  # whether `lag` holds interference. If not, conflict branching adds it
    origin: float  # Nothing starts sooner. Bounds count from here, to stay sharp at late times


def problem_of(
    case: Case, objectives: tuple[Objective, ...] = OBJECTIVES, *, yields: bool = True
) -> Problem:
    real = all_moves(case)
    moves = real + [_parked(case, crane) for crane in range(len(case.cranes))]
    records = np.array([_record(case, move) for move in moves], MOVE)
    move_at = np.full((len(case.containers), len(motion.KINDS), len(case.cranes)), NONE, np.int64)
    move_at[tuple(records[: len(real)][name] for name in ("container", "kind", "crane"))] = range(
        len(real)
    )
    link = np.zeros((len(moves), len(real)), LINK)
    for (i, a), (j, b) in product(enumerate(moves), enumerate(real)):
        if a.crane == b.crane:
            link[i, j] = motion.empty_travel(case.cranes[b.crane], a.last, b.first)
    for crane in range(len(case.cranes)):  # a crane that never works is no part of the makespan
        link["seconds"][len(real) + crane] += rules.start_stand(case, crane).end
    needs = np.array([sum(1 << i for i in earlier) for earlier in case.predecessors()], np.int64)
    lag, trucks = _own_lags(records, link, needs), _trucks(case, records)
    if yields:
        lag[: len(real)] = np.maximum(
            lag[: len(real)], _give_way_and_listing_lags(case, records[: len(real)])
        )

    gantries = _gantries(case)[: len(case.cranes) * is_charged(case, objectives)]
    if not _is_timed(case, objectives):
        lag[:] = -np.inf
        _erase(link, "seconds")
        _erase(records, "duration", "earliest", "lift", "drop")
        _erase(trucks, "loaded_pace", "empty_pace", "longest_approach")
    if "empty_travel" not in objectives:
        _erase(link, "empty_travel")
        _erase(gantries, "empty_travel")
    if "energy" not in objectives:
        _erase(link, "energy")
        _erase(records, "energy")
        _erase(gantries, "energy")
        _erase(trucks, "loaded_energy", "empty_energy")
    return Problem(
        moves=records,
        move_at=move_at,
        link=link,
        lag=lag,
        implied_after=_implied_after(lag),
        needs=needs,
        due=sum(1 << j for j, box in enumerate(case.containers) if box.deadline is not None),
        trucks=_with_twins(trucks),
        gantries=gantries,
        safety=float(case.yard.safety_distance),
        yields=yields,
        origin=float(records["earliest"][: len(real)].min()),
    )


def with_best_trucks(problem: Problem) -> Problem:
    """A relaxation in which all trucks are twins: as fast and as frugal as any of them."""
    trucks = problem.trucks.copy()
    for name in RATES:
        trucks[name] = trucks[name].min()
    return problem._replace(trucks=_with_twins(trucks))


def with_ways_of(problem: Problem, moves: Indices) -> Problem:
    """A restriction to these moves."""
    return problem._replace(
        move_at=np.where(np.isin(problem.move_at, moves), problem.move_at, NONE)
    )


def all_moves(case: Case) -> list[motion.Move]:
    return sorted(
        {
            move
            for container in range(len(case.containers))
            for way in motion.ways_of(case, container)
            for move in motion.moves_of(case, container, way)
        }
    )


def interference_lags(case: Case) -> Floats:
    """[a, b]: the lag if b gives way to a. It is −∞ for moves that never meet."""
    moves = all_moves(case)
    lags = [[interference.lag(case, a, b) for b in moves] for a in moves]
    return np.nan_to_num(np.array(lags, float), nan=-np.inf)


def may_yield_in_a_circle(case: Case, objectives: tuple[Objective, ...]) -> bool:
    """Whether a best schedule may be one that no order of appending operations reaches."""
    if len(case.cranes) < 3 or not (_is_timed(case, objectives) or is_charged(case, objectives)):
        return False
    moves = all_moves(case)
    if any(move.kind != "direct" for move in moves):
        return True
    if all(move.first.x == move.last.x for move in moves):  # their lags are all positive
        return False
    lags = interference_lags(case)
    return bool((np.isfinite(lags) & (lags <= 0)).any())


def time_step(problem: Problem) -> float:
    """A time of which every earliest start and end is a multiple; 0 if none is found."""
    moves, trucks = problem.moves, problem.trucks
    times = [problem.lag, problem.link["seconds"]]
    times += [moves[name] for name in ("duration", "earliest", "lift", "drop")]
    metres = np.concatenate([moves["x"], trucks["x"]]) - moves["x"][0]
    times += [np.outer(metres, trucks[pace]) for pace in ("loaded_pace", "empty_pace")]
    spans = np.unique(np.abs(np.concatenate([t[np.isfinite(t)] for t in times])))
    spans = spans[spans > 1e-13 * spans[-1]]
    for parts in range(1, 13) if len(spans) else ():
        steps = spans * parts / spans[0]
        if steps[-1] < 1e6 and np.abs(steps - steps.round()).max() < 1e-9:
            return float(spans[0] / parts)
    return 0.0


def is_charged(case: Case, objectives: tuple[Objective, ...]) -> bool:
    return case.is_charged and objectives != ("makespan",)


def _is_timed(case: Case, objectives: tuple[Objective, ...]) -> bool:
    return "makespan" in objectives or case.has_deadlines


def _gantries(case: Case) -> Records:
    prices = [(1 / c.gantry_speed, c.gantry_power_empty / c.gantry_speed) for c in case.cranes]
    return np.array(prices, GANTRY)


def _parked(case: Case, crane: int) -> motion.Move:
    place = motion.start_position(case, crane)
    return motion.Move(NONE, "direct", crane, place, place, 0.0, 0.0, 0.0, 0.0, 0.0)


def _record(case: Case, move: motion.Move) -> tuple[float, ...]:
    window = (
        (0.0, np.inf)
        if move.container == NONE
        else (rules.earliest_start(case, move), rules.latest_start(case, move))
    )
    haul = 0.0
    if move.kind == "pick":
        haul = abs(motion.position(case, *case.containers[move.container].target).x - move.last.x)
    return (
        *(move.duration, move.energy, *window),
        *(move.lift, move.drop, move.first.x, move.last.x, haul),
        *(move.container, motion.KINDS.index(move.kind), move.crane),
    )


def _trucks(case: Case, moves: Records) -> Records:
    trucks = np.zeros(len(case.trucks) if (moves["kind"] == PICK).any() else 0, TRUCK)
    for m, truck in enumerate(case.trucks[: len(trucks)]):
        x = motion.truck_start(case, m)
        loaded, empty = 1 / truck.speed_loaded, 1 / truck.speed_empty
        span = np.ptp([x, *moves["x"][moves["kind"] != DIRECT]])
        trucks[m] = (
            x,
            loaded,
            empty,
            loaded * truck.power,
            empty * truck.power,
            span * empty,
            m,
            m,
            0,
        )
    return trucks


def _with_twins(trucks: Records) -> Records:
    rates = trucks[list(RATES)].tolist()[:MAX_CONTAINERS]  # as many as an integer has bits
    for m, own in enumerate(rates):
        twins = [other for other, theirs in enumerate(rates) if theirs == own]
        following = twins[(twins.index(m) + 1) % len(twins)]
        trucks[["model", "next_twin", "bit"]][m] = twins[0], following, 1 << m
    return trucks


def _own_lags(moves: Records, link: Records, needs: Indices) -> Floats:
    """Within one crane, and through `after`."""
    a, b = moves[:, None], moves[: link.shape[1]]
    # The gantry's time holds however many operations lie in between. The trolley's does not,
    # since a trolley may be faster loaded than empty.
    lag = np.where(a["crane"] == b["crane"], a["duration"] + link["empty_travel"], -np.inf)
    is_needed = (needs[b["container"]] >> a["container"].clip(min=0) & 1) & (a["container"] != NONE)
    waits = (is_needed == 1) & (a["kind"] != PICK) & (b["kind"] != RELEASE)
    return np.where(waits, np.maximum(lag, a["duration"]), lag)


def _give_way_and_listing_lags(case: Case, moves: Records) -> Floats:
    """Interference, and the lags that keep operations nearly in order of start time.

    Any schedule can be listed by always taking the earliest operation that waits for none still
    unlisted. Then b follows an a that starts later only if it waits for a, or for a successor of a.
    """
    a, b, lags = moves[:, None], moves, interference_lags(case)
    shares_truck = (a["kind"] == RELEASE) & (b["kind"] == PICK)
    for_truck = np.where(shares_truck, a["lift"] - (b["duration"] - b["drop"]), np.inf)
    lead = np.minimum(np.where(np.isfinite(lags), lags, np.inf), for_truck)
    listing = np.minimum(lead, a["duration"] + lead.min(axis=0)).clip(max=0.0)
    return np.maximum(lags, listing)


def _implied_after(lag: Floats) -> Floats:
    with np.errstate(invalid="ignore"):
        return np.array([np.where(np.isfinite(row), row - lag, -np.inf).max(axis=1) for row in lag])


def _erase(records: Records, *names: str) -> None:
    for name in names:
        records[name] = 0
