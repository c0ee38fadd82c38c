"""The model accepts every feasible schedule at its own values, and none at much less."""

import math
import random

import numpy as np
import pytest

import cranefront as cf
from cranefront.cp.engine import selection_of
from cranefront.cp.model.stands import horizon_of
from cranefront.cp.model.whole import Model
from cranefront.cp.solver.literals import negation
from cranefront.cp.solver.search import REFUTED, SATISFIED, Solver
from cranefront.instances.varied import varied_case
from cranefront.problem.checker import resolve
from tests.cp.selections import every_schedule, random_schedule
from tests.search.odd_cases import odd_case
from tests.support import in_other_units, yard, yard_data

GO_ON = np.zeros(1, np.bool_)


def literals_of(model, case, schedule):
    """Its cranes and trucks, and that no two stands or relays come against their order in time."""
    literals, times, picks = [], {}, {}
    for timed in resolve(case, schedule.operations):
        move = timed.move
        for side in {"direct": (0, 1), "pick": (0,), "release": (1,)}[move.kind]:
            literals.append(model.stands.on[2 * move.container + side][move.crane])
            times[2 * move.container + side] = timed.start, move, side
        if move.kind == "pick":
            picks[move.container] = timed

    def is_earlier(s, t):
        (one, a, i), (other, b, j) = times[s], times[t]
        if a.crane == b.crane:
            return one < other
        return one + a.stands[i].begin < other + b.stands[j].begin

    literals += [negation(z) for (s, t), z in model.cranes.before.items() if is_earlier(t, s)]
    kinds, renamed = [truck.model_copy(update={"id": "T"}) for truck in case.trucks], {}
    for i, pick in sorted(picks.items()):  # equal trucks in the order of their lowest containers
        if pick.truck not in renamed:
            equal = (m for m, kind in enumerate(kinds) if kind == kinds[pick.truck])
            renamed[pick.truck] = next(m for m in equal if m not in renamed.values())
        literals.append(model.trucks.carries[i][renamed[pick.truck]])
    return literals + [
        negation(z)
        for (i, j), z in model.trucks.before.items()
        if i in picks and j in picks and picks[j].end < picks[i].end
    ]


def assert_modelled(case, schedules, objectives=cf.OBJECTIVES, within=1e-4):
    model = Model(case, objectives, horizon_of(case))
    solver = Solver(model.constraints)
    for schedule in schedules:
        literals = literals_of(model, case, schedule)
        assert schedule.makespan <= horizon_of(case)
        assert solver.solve([*literals, *model.within(schedule.values)], 10**4, GO_ON) == SATISFIED
        again = selection_of(model, solver.holds)[0].schedule()
        assert again.values == pytest.approx(schedule.values, rel=1e-9)
        for name, value in zip(cf.OBJECTIVES, schedule.values, strict=True):
            if name in objectives and value > 1e-9:
                zone = [value * (1 - within) if o == name else math.inf for o in cf.OBJECTIVES]
                assert solver.solve([*literals, *model.within(zone)], 10**4, GO_ON) == REFUTED, name


def some_schedules(case, seed, count=8):
    rng = random.Random(seed)
    return [s for _ in range(count) if (s := random_schedule(case, rng))]


def off_the_grid(case, rng):
    data = case.to_dict()
    data["yard"].pop("rail", None)
    data["yard"]["safety_distance"] *= rng.uniform(0.7, 1)
    for box in data["containers"]:
        for end in ("origin", "target"):
            box[end] = [number + rng.random() for number in box[end]]
    return cf.Case.model_validate(data)


def drawn_case(seed):
    rng = random.Random(seed)
    cranes, containers = rng.choice([1, 2, 2, 3, 3, 4]), rng.randint(2, 5)
    if seed % 2:
        return varied_case(seed, containers, cranes, rules=seed % 4 == 1)
    case = odd_case(seed, containers, cranes).with_give_way(rng.choice(["free", "charged"]))
    return off_the_grid(case, rng) if seed % 6 == 0 else case


@pytest.mark.parametrize("first", range(0, 60, 15))
def test_random_schedules_are_solutions_at_their_values_and_not_below(first):
    count = 0
    for seed in range(first, first + 15):
        schedules = some_schedules(case := drawn_case(seed), seed)
        assert_modelled(case, schedules, ("makespan",) if seed % 5 == 0 else cf.OBJECTIVES)
        count += len(schedules)
    assert count > 40


@pytest.mark.parametrize("late", [0, 999_000_000.1])
def test_deadlines_that_are_met_exactly_lose_no_schedule(late):
    for seed in range(8):
        data = varied_case(seed, 3, 2 + seed % 2).to_dict()
        for box in data["containers"]:
            box["ready"] = late
        for schedule in some_schedules(cf.Case.model_validate(data), seed, 1):
            for box in data["containers"]:
                own = (op.end for op in schedule.operations if op.container == box["id"])
                box["deadline"] = max(own)
            assert_modelled(cf.Case.model_validate(data), [schedule], ("empty_travel",))


@pytest.mark.parametrize("units", [(0, 0, 1e-9), (0, 1, 1), (1, 0, 1e-3), (1, 1, 100)])
def test_the_model_is_as_tight_in_extreme_units(units):
    case, _ = in_other_units(cf.read_case("terminal-4"), *units)
    assert_modelled(case, some_schedules(case, 0))


def test_a_loaded_detour_may_be_quicker_than_the_empty_way():
    """For a trolley and for a truck. The straight way as a lag of all pairs would lose these."""
    data = yard_data([((0, 0), (0, 1)), ((0, 1), (0, 9)), ((0, 9), (0, 10))], cranes=(0,))
    data["cranes"][0]["trolley_speed_empty"] = 0.1
    trolley = cf.Case.model_validate(data)
    ends = [(0, 10), (11, 40), (41, 50)]
    data = yard_data([((a, 3), (b, 3)) for a, b in ends], trucks=(0,), speeds=(50, 50))
    data["trucks"][0]["speed_empty"] = 0.1
    data["containers"][1].update(lift_time=0.5, drop_time=0.5)
    for crane in data["cranes"]:
        crane.update(trolley_speed_loaded=1000, trolley_speed_empty=1000)
    truck = cf.Case.model_validate(data)
    relays = [
        cf.replay_plan(truck, [cf.Task(i, "A", "T1", "B") for i in o]) for o in ("123", "312")
    ]
    assert relays[0].makespan < 30 / 0.1
    assert_modelled(trolley, every_schedule(trolley), ("makespan",))
    assert_modelled(truck, relays, ("makespan",))


def test_a_truck_is_emptied_before_it_is_filled_even_in_no_time():
    case = yard([((0, 0), (10, 0)), ((10, 8), (20, 8))], cranes=(0, 10, 20), trucks=(0,))
    model = Model(case, ("makespan",), horizon_of(case))
    on, before, solver = model.stands.on, model.cranes.before, Solver(model.constraints)
    through_b = [on[0][0], on[1][1], on[2][1], on[3][2], model.trucks.before[0, 1]]
    assert solver.solve([*through_b, before[1, 2]], 100, GO_ON) == SATISFIED
    assert solver.solve([*through_b, before[2, 1]], 100, GO_ON) == REFUTED


def test_the_horizon_holds_the_slowest_schedule():
    case = yard([((0, 0), (50, 0))] * 4, cranes=(50,), lift_time=1)
    (schedule,) = some_schedules(case, 0, 1)
    assert 0.4 * horizon_of(case) < schedule.makespan <= horizon_of(case)
    relays = yard([((0, 0), (0, 0))] * 3, cranes=(0, 2), trucks=(0,), lift_time=100)
    slowest = cf.replay_plan(relays, [cf.Task(i, "A", "T1", "B") for i in "123"])
    assert 0.7 * horizon_of(relays) < slowest.makespan <= horizon_of(relays)


def test_the_horizon_holds_the_slowest_relays():
    data = yard_data([((0, 0), (50, 0))] * 3, cranes=(0, 50), trucks=(50,))
    for crane in data["cranes"]:
        crane.update(trolley_speed_loaded=0.008, trolley_speed_empty=0.008)
    for earlier, box in zip("12", data["containers"][1:], strict=True):
        box["after"] = [earlier]
    data["trucks"][0].update(speed_loaded=0.1, speed_empty=0.1)
    relays = [cf.Task(i, "A", "T1", "B") for i in "123"]
    assert_modelled(case := cf.Case.model_validate(data), [cf.replay_plan(case, relays)])


def test_a_crane_that_does_no_work_does_not_hold_up_the_end():
    data = yard_data([((0, 0), (5, 0))])
    data["cranes"][1]["ready"] = 1000
    assert_modelled(case := cf.Case.model_validate(data), every_schedule(case))


def test_the_load_of_a_crane_that_never_waits_allows_for_the_grid():
    for seed in range(6):
        case = off_the_grid(
            yard([((3, 0), (9, 0)), ((1, 0), (6, 0))], cranes=(0,)), random.Random(seed)
        )
        assert_modelled(case, every_schedule(case), ("makespan",))


def test_energy_that_only_trucks_use_is_not_rounded_up():
    data = yard_data([((1, 0), (9, 0)), ((3, 8), (7, 8))], trucks=(0.3,))
    data["trucks"][0]["speed_loaded"] = 4  # so the hauls are not rounded down
    for crane in data["cranes"]:
        crane.update({key: 0 for key in crane if "power" in key})
    assert_modelled(case := cf.Case.model_validate(data), some_schedules(case, 0, 12), ("energy",))
