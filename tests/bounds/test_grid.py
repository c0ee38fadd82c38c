"""Every schedule must meet the grid's cuts, whatever the prices."""

from collections import Counter
from itertools import count

import numpy as np
import pytest

import cranefront as cf
from cranefront.bounds import planes
from cranefront.bounds.flows.data import rail_places
from cranefront.bounds.flows.solving import Flows
from cranefront.bounds.grid import cutting
from cranefront.bounds.grid.cuts import Prices
from cranefront.bounds.grid.cutting import Cutting
from cranefront.bounds.grid.layout import Grid, has_grid
from cranefront.bounds.workload import workload_of
from cranefront.instances.varied import varied_case
from cranefront.plumbing.watch import Watch
from cranefront.problem import motion
from cranefront.problem.bounds import Bounds
from cranefront.problem.proof import ProofRequest
from cranefront.search.algorithm import search_front
from tests.bounds.test_tight_cases import T, best
from tests.support import bundled_front, yard_data


@pytest.fixture(autouse=True)
def short_rounds(monkeypatch):
    monkeypatch.setattr(cutting, "PERIODS", 2)


def odd_front(seed):
    cranes, trucks = 2 + (seed % 3 == 2) + (seed == 8), 1 + seed // 3 % 3
    for n in count():
        case = varied_case(100 * n + seed, 7 - cranes, cranes, rules=seed % 2, trucks=trucks)
        if has_grid(case) and (front := search_front(ProofRequest(case))).points:
            return case, front


def steps_and_ways(case, grid, schedule):
    """How often the schedule makes each of the grid's steps, and which of its ways."""
    places, made, cranes = rail_places(case), Counter(), {}
    at = [places.index(motion.start_position(case, k).x) for k in range(len(case.cranes))]
    for operation in schedule.operations:
        i = [box.id for box in case.containers].index(operation.container)
        k = [crane.id for crane in case.cranes].index(operation.crane)
        move = motion.move_of(case, i, operation.kind, k)
        first, last = places.index(move.first.x), places.index(move.last.x)
        side = 1 if first > at[k] else -1
        made.update((k, p, p + side, -1) for p in range(at[k], first, side))
        made[k, first, last, i] += 1
        at[k], cranes[i] = last, (cranes.get(i, [k])[0], k)
    ways = [cranes[i] == (first, last) for i, first, last in grid.ways.tolist()]
    return np.array([made[tuple(step)] for step in grid.steps.tolist()]), np.array(ways)


def plane_at(case, point):
    ((plane, is_done),) = Cutting(case).planes(np.array([point], float), Watch(), 1)
    assert is_done
    return plane


@pytest.mark.parametrize("seed", range(9))
def test_every_schedule_meets_the_cut_of_any_prices(seed, monkeypatch):
    (case, front), rng, found = odd_front(seed), np.random.default_rng(seed), []
    grid, cut_of = Grid(case), cutting.cut_of
    monkeypatch.setattr(cutting, "cut_of", lambda *args: found.append(args[1]) or cut_of(*args))
    for point in (front.values[len(front.points) // 2], front.values[front.values[:, 2].argmin()]):
        plane = plane_at(case, point)
        assert (Bounds(planes=(plane,)).least_ratios(front.values) <= 1).all()
    spoilt = [Prices._make(p * rng.lognormal(0, 0.1, p.shape) for p in own) for own in found[-2:]]
    drawn = [
        Prices._make(rng.random(p.shape) * (n == kind) for n, p in enumerate(found[0]))
        for kind in range(4)
    ]
    counts = [steps_and_ways(case, grid, schedule) for schedule in front]
    for cut in (cut_of(grid, prices) for prices in (*found, *spoilt, *drawn)):
        assert min(cut.steps @ steps - cut.ways @ ways for steps, ways in counts) >= cut.level


def ranged(ends, trucks, reaches):
    """Relays between cranes that each keep to a range, and start at its left end."""
    moves = [((origin, 3), (target, 5)) for origin, target in ends]
    data = yard_data(moves, cranes=[low for low, _ in reaches], trucks=[0] * trucks)
    for crane, reach in zip(data["cranes"], reaches, strict=True):
        crane["reach"] = reach
    return cf.Case.model_validate(data)


TWO, THREE = [[0, 9], [20, 29]], [[0, 9], [20, 29], [40, 49]]
CROSSED = [(0, 24), (4, 20)]
LIMITS = {  # the case, and the least empty travel: by the flows, by the grid, and in truth
    "one truck": (ranged(CROSSED, 1, TWO), 8, 12, 12),
    "two trucks let one wait": (ranged(CROSSED, 2, TWO), 8, 8, 8),
    "but not two in one direction": (ranged(CROSSED * 2, 2, TWO), 8, 10, 12),
    "one each way fill both": (ranged([(20, 4), (22, 0), (2, 26), (24, 6)], 2, TWO), 12, 12, 12),
    "three trucks let two wait": (ranged(CROSSED * 2, 3, TWO), 8, 8, 8),
    "two grids share the trucks": (
        ranged([(20, 4), (24, 0), (24, 0), (20, 44), (24, 40), (24, 40)], 2, THREE),
        *(12, 14, 16),
    ),
}


@pytest.mark.parametrize("name", LIMITS)
def test_each_limit_of_the_grid_is_tight_somewhere(name):
    case, by_flows, by_grid, least = LIMITS[name]
    flows = Flows(case, with_tours=False).tangent(np.eye(3)[T], Watch())
    assert best(case)[T] == pytest.approx(least) and flows.level == pytest.approx(by_flows, 1e-4)
    assert 0.99 * by_grid < plane_at(case, (0, least, 0)).level <= by_grid


def test_the_grid_gets_the_time_that_the_spine_cannot_use_better():
    def share(containers, seconds, **options):
        case = cf.generate_case(containers, **options)
        points = np.array([[1, 1, 1.2 * workload_of(case).energy]])
        return planes._grid_share(case, points, seconds, 2)

    assert share(30, 80, cranes=3) == share(30, 80, trucks=4) == share(120, 80) == planes.GRID_SHARE
    assert share(60, 80) == share(120, 80, preset="terminal") == share(30, 80, trucks=0) == 0
    assert share(120, 2) == 0 < share(30, 80) < 0.5


def test_the_grid_goes_on_at_points_that_have_had_no_cut(monkeypatch):
    case, exact = cf.read_case("paper-5"), bundled_front("paper-5")
    monkeypatch.setattr(planes, "tighten", lambda case, points, earlier, *_: earlier)
    runs = [planes.Relaxed((), {"cut_points": "damaged"})]
    for points in (exact[10:11], exact[10:12], exact[10:12]):
        runs.append(planes.relaxation_planes(case, points, watch=Watch(600), earlier=runs[-1]))
    assert [len(run.progress["cut_points"]) for run in runs[1:]] == [2, 3, 3]
    ratios = Bounds(planes=runs[-1].planes).least_ratios(exact)
    assert ratios[10] > 0.8 and ratios.max() <= 1 and runs[3].planes == runs[2].planes
