"""Hypervolume ratio, IGD+ and additive epsilon of one front against another."""

from dataclasses import dataclass

import moocore
import numpy as np

from railyard.limits import VALUE_NOISE
from railyard.schedule import OBJECTIVES, Objective, columns_of
from yardkit.arrays import Floats

REFERENCE_POINT = 1.1


@dataclass(frozen=True)
class Indicators:
    """Computed after scaling each objective from its (low, high) in `scaling` to [0, 1]."""

    hypervolume_ratio: float
    igd_plus: float
    epsilon: float
    scaling: dict[Objective, tuple[float, float]]  # an objective with no range is left out


def indicators_of(
    values: Floats,
    reference: Floats,
    objectives: tuple[Objective, ...] = OBJECTIVES,
    frame: Floats | None = None,
) -> Indicators:
    """The scaling spans both fronts, or the points of `frame` where several fronts are compared.

    >>> front, reference = np.array([[2.0, 2, 5]]), np.array([[1.0, 1, 5]])
    >>> round(indicators_of(front, reference).hypervolume_ratio, 6)  # 0.1² / 1.1²
    0.008264
    """
    everything = np.vstack([values, reference]) if frame is None else frame
    low, high = everything.min(axis=0), everything.max(axis=0)
    used = [j for j in columns_of(objectives) if high[j] - low[j] > VALUE_NOISE * high[j]]
    if not used:
        return Indicators(1.0, 0.0, 0.0, {})
    used_twice = used * 2 if len(used) == 1 else used  # moocore needs two columns
    ours, theirs = (
        (rows - low)[:, used_twice] / (high - low)[used_twice] for rows in (values, reference)
    )
    corner = np.full(len(used_twice), REFERENCE_POINT)
    ratio = moocore.hypervolume(ours, ref=corner) / moocore.hypervolume(theirs, ref=corner)
    copies = len(used_twice) // len(used)
    return Indicators(
        hypervolume_ratio=float(ratio ** (1 / copies)),
        igd_plus=float(moocore.igd_plus(ours, ref=theirs) / copies**0.5),
        epsilon=float(moocore.epsilon_additive(ours, ref=theirs)),
        scaling={OBJECTIVES[j]: (float(low[j]), float(high[j])) for j in used},
    )


def coverage(values: Floats, other: Floats) -> float:
    """The share of `other`'s points that a point of `values` matches or beats."""
    matches = np.all(values[None] <= other[:, None] * (1 + VALUE_NOISE), axis=2)
    return float(np.any(matches, axis=1).mean())
