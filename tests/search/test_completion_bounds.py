"""Lemmas S6, S7 and S7a in every state, against the routing problem solved by plain recursion."""

from functools import cache

import numpy as np
import pytest

import cranefront as cf
from cranefront.problem.tables import PICK, RELEASE
from cranefront.search.completion_bounds import compute_blocks, new_scratch
from cranefront.search.completion_table import blank_table, load_number
from cranefront.search.directions import directions_for, move_costs, scales_of
from cranefront.search.moves import problem_of
from cranefront.search.table_layout import ever_coarser, layout_of, singletons
from cranefront.search.zone_levels import GROUPS, levels_of


def setting(case, objectives=cf.OBJECTIVES):
    problem = problem_of(case)._replace(origin=0.0)
    scales = scales_of(problem, np.empty((0, 3)))
    return problem, directions_for(problem, objectives, scales, tilts=len(objectives) > 1)


@pytest.mark.parametrize(("cranes", "trucks"), [(2, 1), (2, 2), (2, 3), (3, 2)])
def test_no_cell_exceeds_the_cheapest_routing(cranes, trucks):
    for seed in range(4 if (cranes, trucks) == (2, 2) else 1):
        case = cf.generate_case(6 - cranes, cranes=cranes, trucks=trucks, seed=seed)
        assert_cells_are_bounds(case, singletons(case))


@pytest.mark.parametrize(
    ("trucks", "joins", "objectives"),
    [(1, 1, ("makespan",)), (2, 1, cf.OBJECTIVES), (2, 2, ("energy",)), (3, 3, cf.OBJECTIVES)],
)
def test_a_table_over_classes_holds_bounds_too(trucks, joins, objectives):
    case = cf.generate_case(4, trucks=trucks, seed=joins)
    assert_cells_are_bounds(case, list(ever_coarser(case))[joins], objectives, least_share=0.1)


def assert_cells_are_bounds(case, classes, objectives=cf.OBJECTIVES, least_share=0.5):
    problem, weights = setting(case, objectives)
    (containers, _, cranes), count = problem.move_at.shape, problem.lag.shape[1]
    table, everything = blank_table(problem, weights, layout_of(case, classes)), 2**containers - 1
    assert table.cells.shape[1] == (1 if len(objectives) == 1 else 8)
    compute_blocks(new_scratch(problem, table), np.arange(len(table.begun) - 1, -1, -1))
    moves, link = problem.moves[["container", "kind", "crane"]][:count].tolist(), problem.link
    excess = move_costs(problem, weights) + weights.release_cost
    excess = (excess - weights.least[problem.moves["container"]])[:count]
    excess[problem.moves["kind"][:count] == RELEASE] = 0
    cost = excess + link["seconds"][..., None] * weights.of_crane[problem.moves["crane"][:count]]
    for row, name in enumerate(["empty_travel", "energy"], start=1):
        cost += link[name][..., None] * weights.of_objective[row]

    def cell(begun, load, last):
        block = sum(step for j, step in enumerate(table.step.tolist()) if begun >> j & 1)
        number = 0 if load is None else load_number(table, block, *load, cranes)
        for move in last:
            number = number * int(table.position[block, -1])
            number += int(table.position[block, table.place[move]])
        return table.cells[table.first_cell[block] + number] * table.unit[0]

    @cache
    def routing(begun, loads, last):
        """`loads` holds pairs of a container and its picker."""
        options = [np.zeros(8)] if begun == everything and not loads else []
        for b, (j, kind, k) in enumerate(moves):
            if kind == RELEASE:
                after = frozenset(load for load in loads if load[0] != j or load[1] == k)
                is_legal = after != loads
            else:
                after = loads | {(j, k)} if kind == PICK else loads
                is_legal = not begun >> j & 1 and len(after) <= len(case.trucks)
            if is_legal:
                rest = routing(begun | 1 << j, after, (*last[:k], b, *last[k + 1 :]))
                options.append(cost[last[k], b] + rest)
        best = np.minimum.reduce(options)
        for load in [None, *loads]:
            assert (cell(begun, load, last) <= best + 1e-5).all(), (begun, loads, last)
        return best

    start = tuple(range(count, count + cranes))
    assert (cell(0, None, start) > least_share * routing(0, frozenset(), start)).any()


def test_a_group_admits_whatever_one_of_its_zones_does():
    zones = np.random.default_rng(0).uniform(1, 2, (3 * GROUPS, 3))
    grouped = levels_of(zones, setting(cf.read_case("paper-3"))[1], np.full(3, 9.0), 0.0)
    group = np.repeat(np.arange(GROUPS), np.diff(grouped.first_zone))
    assert sorted(grouped.zones.tolist()) == sorted(zones.tolist())
    assert (grouped.levels <= grouped.highest[group]).all()
    assert (grouped.zones[:, 0] <= grouped.latest[group]).all()
