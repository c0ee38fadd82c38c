"""The model of Li et al. (2022) as it is printed. Nothing ties its objectives to any travel.

cranefront verify examples/printed_model.py --like paper-4 -o out
"""

import pyomo.environ as pyo

import cranefront as cf


def build(case):
    model = cf.build_printed_model(case)
    model.makespan = pyo.Expression(expr=model.Cmax)
    model.empty_travel = pyo.Expression(expr=model.T)
    model.energy = pyo.Expression(expr=model.W)
    return model
