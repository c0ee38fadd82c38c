"""What is proven about all feasible schedules of a case, found or not."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from railyard.schedule import OBJECTIVES, Objective, Vector
from yardkit.arrays import Floats


class Plane(NamedTuple):
    """Every schedule's objectives f satisfy weights · f ≥ level. No weight is negative."""

    weights: Vector
    level: float


@dataclass(frozen=True)
class Bounds:
    """Two kinds of proof, both of which hold at once. The default proves nothing.

    corners: every schedule is at least as large, in all objectives, as one of these.
    planes: every schedule lies on or above each of these.
    """

    corners: tuple[Vector, ...] = ((0.0, 0.0, 0.0),)
    planes: tuple[Plane, ...] = ()

    def lower_bounds(self) -> dict[Objective, float]:
        """A proven floor for each objective taken alone."""
        floor = np.min(self.corners, axis=0)
        for weights, level in self.planes:
            used = [j for j, weight in enumerate(weights) if weight]
            if len(used) == 1:
                floor[used[0]] = max(floor[used[0]], level / weights[used[0]])
        return dict(zip(OBJECTIVES, floor.tolist(), strict=True))

    def least_ratio(self, point: ArrayLike) -> float:
        """A proven floor on min over schedules s of maxⱼ fⱼ(s) / pointⱼ.

        Above 1, no schedule reaches the point. An infinite entry leaves that objective out.
        """
        p = np.asarray(point, dtype=float)
        corners = np.maximum(self.corners, list(self.lower_bounds().values()))
        ratio = float(ratios(corners, p).max(axis=1).min())
        if self.planes:
            weights = np.array([plane.weights for plane in self.planes])
            weighted = (weights * np.where(weights > 0, p, 0)).sum(axis=1)
            ratio = max(ratio, ratios([plane.level for plane in self.planes], weighted).max())
        return float(ratio)

    def to_dict(self) -> dict[str, Any]:
        return {
            "corners": [list(corner) for corner in self.corners],
            "planes": [{"weights": list(w), "level": level} for w, level in self.planes],
        }


def ratios(values: ArrayLike, point: ArrayLike) -> Floats:
    """values / point, where 0 / 0 is 0: against a zero, only another zero counts."""
    numerators = np.asarray(values, dtype=float)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(numerators > 0, numerators / np.asarray(point, dtype=float), 0.0)
