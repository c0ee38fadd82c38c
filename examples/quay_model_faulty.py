"""A model of quay cranes with the classic fault: no time for two cranes to clear each other.

Tasks that are too close may not run at once, but one may begin the instant that the other ends,
while that crane still stands there.

cranefront verify examples/quay_model_faulty.py --like examples/quay.txt -o out
"""

from itertools import permutations, product

import pyomo.environ as pyo

BIG_M = 100_000


def build(case):
    boxes, cranes = {b.id: b for b in case.containers}, [c.id for c in case.cranes]
    bay = {i: box.origin[0] for i, box in boxes.items()}
    pace = {c.id: case.yard.bay_length / c.gantry_speed for c in case.cranes}
    margin = case.yard.safety_distance / case.yard.bay_length

    m = pyo.ConcreteModel()
    m.crane_of = pyo.Var(list(boxes), cranes, domain=pyo.Binary)
    m.precedes = pyo.Var(list(permutations(boxes, 2)), domain=pyo.Binary)
    m.begin = pyo.Var(list(boxes), domain=pyo.NonNegativeReals)
    m.makespan = pyo.Var()
    m.rules = pyo.ConstraintList()
    done = {i: m.begin[i] + sum(case.handling_times(box)) for i, box in boxes.items()}

    for i, box in boxes.items():
        approach = {c.id: abs(c.bay - bay[i]) * pace[c.id] for c in case.cranes}
        m.rules.add(m.begin[i] >= sum(approach[k] * m.crane_of[i, k] for k in cranes))
        m.rules.add(sum(m.crane_of[i, :]) == 1)
        m.rules.add(m.makespan >= done[i])
        for j in box.after:
            m.rules.add(m.begin[i] >= done[j])
    for (i, j), (a, k), (b, other) in product(m.precedes, enumerate(cranes), enumerate(cranes)):
        apart = 2 - m.crane_of[i, k] - m.crane_of[j, other]
        if a == b or (a < b and bay[i] + (b - a) * margin > bay[j]):
            m.rules.add(m.precedes[i, j] + m.precedes[j, i] >= 1 - apart)
        travel = abs(bay[i] - bay[j]) * pace[k] if a == b else 0  # the fault is this 0
        m.rules.add(m.begin[j] >= done[i] + travel - BIG_M * (apart + 1 - m.precedes[i, j]))
    return m


def operations(m, case):
    chosen = [pair for pair, variable in m.crane_of.items() if variable.value > 0.5]
    return [(i, "direct", k, None, m.begin[i].value) for i, k in chosen]
