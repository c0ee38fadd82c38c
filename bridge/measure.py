"""Measuring a front against a reference: per point, per objective, and by indicators."""

from dataclasses import replace
from decimal import Decimal

import numpy as np
from numpy.typing import ArrayLike

from bridge.gap import Blame, Gap, ObjectiveGap, PointGap
from bridge.indicators import indicators_of
from railyard.bounds import Bounds, ratios
from railyard.front import DEFAULT_RESOLUTION, Front, non_dominated, non_dominated_rows
from railyard.schedule import Objective, columns_of
from yardkit.arrays import Floats
from yardkit.errors import InputError, SolverError

# A checked schedule may beat a bound by this share, since the checker has a tolerance.
CONTRADICTION = 1e-5
# A table's values may have been rounded. That excuses up to this share, and only if the digits fit.
MOST_ROUNDING = 1e-3


def measure_gap(
    front: Front | ArrayLike,
    reference: Front,
    *,
    label: str | None = None,
    decoder_front: Front | None = None,
) -> Gap:
    """The gap of a front, or of unverified rows of makespan, empty travel and energy.

    `decoder_front` is the best that the front's decoder can do. It splits the gap in two.
    """
    checked = front if isinstance(front, Front) else None
    values = _rows_of(front)
    objectives = _shared_objectives(checked, reference)
    others = [known for known in (checked, decoder_front) if known is not None]
    if reference.run.get("model") != "custom":  # a variant's bounds hold for the variant alone
        for known in (reference, *others):
            _require_no_contradiction(known.values, reference.bounds)
    if reference.status != "complete":
        pool = (point for known in (reference, *others) for point in known)
        reference = replace(reference, points=non_dominated(pool, reference.objectives))
    if not reference.points:
        raise InputError("the reference front has no points")
    ruler = Ruler(reference, objectives)
    indicators, blame = indicators_of(values, reference.values, objectives), None
    if decoder_front is not None:
        reachable, frame = (np.vstack([values, f.values]) for f in (decoder_front, reference))
        is_exact = bool(decoder_front.run.get("every_order"))
        blame = ruler.blame(indicators.hypervolume_ratio, reachable, frame, exact=is_exact)
    return Gap(
        label=label or (label_of_front(checked) if checked is not None else "the given front"),
        reference="exact" if reference.status == "complete" else "best known",
        objectives=ruler.objective_gaps(values),
        indicators=indicators,
        points=tuple(ruler.point_gap(row, verified=checked is not None) for row in values),
        reference_points=tuple(ruler.point_gap(row) for row in reference.values),
        heuristic_front=checked,
        reference_front=reference,
        blame=blame,
    )


def label_of_front(front: Front) -> str:
    method, strategy = front.run.get("method"), front.run.get("strategy")
    decoder = "a custom decoder" if strategy == "custom" else strategy
    labels = {
        "emoabc": f"EMOABC with {decoder}",
        "nsga2": f"NSGA-II with {decoder}",
        "improve": "the improve search",
    }
    return labels.get(str(method), "the given front")


class Ruler:
    """A reference front, ready to measure many points."""

    def __init__(self, reference: Front, objectives: tuple[Objective, ...]) -> None:
        self._known, self._bounds, self._objectives = reference.values, reference.bounds, objectives
        self._columns = columns_of(objectives)
        # At the default resolution a complete front counts as exact. A coarser one leaves a range.
        self._is_exact = (
            reference.status == "complete" and reference.resolution <= DEFAULT_RESOLUTION
        )

    def at_least(self, point: Floats) -> float:
        if not point[self._columns].any():
            return 0.0
        shortfall = 1 - ratios(self._known, point)[:, self._columns].max(axis=1).min()
        return float(shortfall) if shortfall > 1e-9 else 0.0

    def point_gap(self, point: Floats, *, verified: bool = True) -> PointGap:
        at_least = at_most = self.at_least(point)
        if not self._is_exact and point[self._columns].any():
            at_most = max(at_least, 1 - self._bounds.least_ratio(self._in_use(point)))
        impossible = (
            not verified and self._bounds.least_ratio(self._in_use(_unrounded(point))) > 1 + 1e-6
        )
        makespan, empty_travel, energy = point.tolist()
        return PointGap(makespan, empty_travel, energy, at_least, at_most, impossible)

    def objective_gaps(self, values: Floats) -> dict[Objective, ObjectiveGap]:
        gaps, floors = {}, self._bounds.lower_bounds()
        for name, column in zip(self._objectives, self._columns, strict=True):
            ours, best = float(values[:, column].min()), float(self._known[:, column].min())
            floor = min(floors[name], best)
            at_least, at_most = (max(0.0, 1 - v / ours) if ours else 0.0 for v in (best, floor))
            gaps[name] = ObjectiveGap(
                ours, best, floor, at_least, at_least if self._is_exact else at_most
            )
        return gaps

    def blame(self, found: float, reachable: Floats, frame: Floats, *, exact: bool) -> Blame:
        """Split the loss of a hypervolume ratio `found`, given the points that the decoder reaches.

        `frame` is the scaling of that ratio, so that the three shares add up to 1.
        """
        reachable = reachable[non_dominated_rows(reachable, self._objectives)]
        best = indicators_of(reachable, self._known, self._objectives, frame).hypervolume_ratio
        gap = float(np.median([self.at_least(row) for row in reachable]))
        return Blame(max(0.0, 1 - best), max(0.0, best - found), gap, exact)

    def _in_use(self, point: Floats) -> Floats:
        return np.where(np.isin(range(3), self._columns), point, np.inf)


def _rows_of(front: Front | ArrayLike) -> Floats:
    try:
        rows = front.values if isinstance(front, Front) else np.array(front, float, ndmin=2)
    except (TypeError, ValueError):
        rows = np.empty((1, 0))
    if not len(rows):
        raise InputError("the front has no points")
    if rows.ndim != 2 or rows.shape[1] != 3 or not (np.isfinite(rows) & (rows >= 0)).all():
        raise InputError(
            "each point must be a makespan, an empty travel and an energy, all finite and ≥ 0"
        )
    return rows


def _shared_objectives(front: Front | None, reference: Front) -> tuple[Objective, ...]:
    if front is None:
        return reference.objectives
    if not front.case.is_same_problem(reference.case):
        raise InputError(f"the fronts belong to different cases: {front.case} and {reference.case}")
    shared = tuple(name for name in reference.objectives if name in front.objectives)
    if not shared:
        raise InputError("the two fronts have no objective in common")
    return shared


def _require_no_contradiction(values: Floats, bounds: Bounds) -> None:
    for row in values:
        if bounds.least_ratio(row + 1e-6) > 1 + CONTRADICTION:
            raise SolverError(
                f"a checked schedule with the objectives {row.tolist()} beats what was taken as "
                "proven. Do not use that proof, and please report this case"
            )


def _unrounded(point: Floats) -> Floats:
    """The largest values that could have been printed like this."""
    half_units = [
        0.5 * 10.0 ** int(Decimal(repr(v)).normalize().as_tuple().exponent) for v in point.tolist()
    ]
    return point + np.minimum(half_units, MOST_ROUNDING * point)
