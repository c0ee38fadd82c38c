"""A constraint family is a function that yields rows. The function's name names the constraint."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias

import pyomo.environ as pyo

Model: TypeAlias = pyo.ConcreteModel

# An index, and the relation that holds there.
Row = tuple[tuple[int | str, ...], Any]
Family = Callable[[Model, Any], Iterable[Row]]


def add_family(model: Model, family: Family, data: Any) -> None:
    rows = dict(family(model, data))
    if () in rows:
        constraint = pyo.Constraint(expr=rows[()], doc=family.__doc__)
    else:
        constraint = pyo.Constraint(list(rows), rule=rows, doc=family.__doc__)
    model.add_component(family.__name__, constraint)


def product_rows(model: Model) -> Iterator[Row]:
    """Constraint 5, x[i,m,k] = z[i,m] · y[i,k], as three inequalities."""
    for (i, m, k), x in model.x.items():
        y, z = model.y[i, k], model.z[i, m]
        yield (i, m, k, "z"), x <= z
        yield (i, m, k, "y"), x <= y
        yield (i, m, k, "both"), x >= z + y - 1
