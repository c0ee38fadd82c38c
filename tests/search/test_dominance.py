"""Lemma S4 itself: a label is changed at random, and if it still dominates, it must keep up."""

import random
from itertools import product

import numpy as np
import pytest

import cranefront as cf
from cranefront.problem.tables import DIRECT, NO_TRUCK, PICK, RELEASE
from cranefront.search.dominance import dominates
from cranefront.search.labels import (
    Labels,
    is_loaded,
    keep_active,
    place,
    root_label,
    start_if_next,
)
from cranefront.search.moves import NONE, problem_of
from tests.search.odd_cases import odd_case
from tests.support import yard, yard_data


def random_list(problem, rng):
    """Steps of (move, truck, the set begun after it), ignoring `after`."""
    containers, _, cranes = problem.move_at.shape
    steps, begun, loads = [], 0, dict.fromkeys(range(len(problem.trucks)))
    while begun < 2**containers - 1 or any(loads.values()):
        options = []
        for j, crane in product(range(containers), range(cranes)):
            options += [(j, DIRECT, crane, NO_TRUCK)] * (not begun >> j & 1)
            for truck, load in loads.items():
                options += [(j, PICK, crane, truck)] * (not load and not begun >> j & 1)
                options += [(j, RELEASE, crane, truck)] * (load == (j, 1 - crane))
        j, kind, crane, truck = rng.choice([o for o in options if problem.move_at[o[:3]] != NONE])
        if kind != DIRECT:
            loads[truck] = (j, crane) if kind == PICK else None
        begun |= 1 << j
        steps.append((problem.move_at[j, kind, crane], truck, begun))
    return steps


def extend(problem, labels, move, truck, begun):
    replaced = labels.active[0, problem.moves[move]["crane"]].copy()
    place(problem, labels, 0, move, truck, start_if_next(problem, labels, 0, move))
    assert keep_active(problem, labels, 0, begun, replaced)
    head = labels.heads[0]
    return np.array([*labels.active["start"][0, :2], head["empty_travel"], head["energy"]])


def is_dominating(problem, rival, label, begun):
    pair = Labels._make(map(np.concatenate, zip(rival, label, strict=True)))
    return bool(dominates(problem, pair, 0, 1, begun))


def changed(problem, label, rng):
    """Cheaper, but with one more active operation, a machine elsewhere, or a truck later."""
    other = Labels._make(array.copy() for array in label)
    for name in ("empty_travel", "energy"):
        other.heads[name] -= rng.choice([0, 1, 1e6])
    if rng.random() < 0.15:
        slot = np.flatnonzero(other.active["move"][0] == NONE)[0]
        start = other.active["start"][0, :2].max() * rng.random()
        other.active[0, slot] = start, rng.randrange(problem.lag.shape[1])
    elif len(problem.gantries) and rng.random() < 0.4:
        other.pushed_x[0, rng.randrange(2)] += rng.uniform(-3, 3)
    elif len(problem.trucks):
        state = other.trucks[0, rng.randrange(len(problem.trucks))]
        if is_loaded(problem, state) or rng.random() < 0.5:
            state["free"] += rng.expovariate(0.2)
        else:
            state["move"] = rng.choice(np.flatnonzero(problem.moves["kind"] == RELEASE))
    return other


def test_a_dominating_label_follows_any_completion():
    compared = 0
    for seed in range(40):
        rng = random.Random(seed)
        problem = problem_of(odd_case(seed, 4).with_give_way("free" if seed % 3 else "charged"))
        steps, label, rivals = random_list(problem, rng), root_label(problem, 4), []
        for step in steps:
            theirs = extend(problem, label, *step)
            for rival in rivals:
                assert (extend(problem, rival, *step) <= theirs + 1e-9).all(), seed
            for rival in (changed(problem, label, rng) for _ in range(6)):
                rivals += [rival] * is_dominating(problem, rival, label, step[2])
        compared += len(rivals)
    assert compared > 200


def test_only_twins_stand_in_for_each_other_and_each_for_one():
    data = yard_data([((20, 3), (5, 3)), ((20, 2), (5, 2))], trucks=[20, 20, 20])
    data["trucks"][2]["speed_loaded"] *= 2
    problem = problem_of(cf.Case.model_validate(data))
    on_truck = [root_label(problem, 2) for _ in range(3)]
    for truck, label in enumerate(on_truck):
        extend(problem, label, problem.move_at[0, PICK, 1], truck, 0b01)
    assert is_dominating(problem, on_truck[0], on_truck[1], 0b01)
    assert not is_dominating(problem, on_truck[2], on_truck[1], 0b01)  # its fast truck is taken
    rival = Labels._make(array.copy() for array in on_truck[2])
    rival.trucks["free"][0, 1] = 1e6
    assert not is_dominating(problem, rival, on_truck[2], 0b01)


@pytest.mark.parametrize("change", ["later", "elsewhere"])
def test_an_empty_truck_that_holds_up_the_idle_crane_does_not_dominate(change):
    moves = [((0, 0), (0, 0), {"lift_time": 100}), ((20, 3), (5, 3))]
    problem = problem_of(yard(moves, trucks=[20]))
    label = root_label(problem, 2)
    extend(problem, label, problem.move_at[0, DIRECT, 0], NO_TRUCK, 0b01)
    rival = Labels._make(array.copy() for array in label)
    rival.heads["energy"] = 0
    rival.trucks[0, 0] = (50, NONE) if change == "later" else (0, problem.move_at[1, RELEASE, 0])
    assert not is_dominating(problem, rival, label, 0b01)
    pick = problem.move_at[1, PICK, 1], 0, 0b11
    assert extend(problem, rival, *pick)[1] > extend(problem, label, *pick)[1]
