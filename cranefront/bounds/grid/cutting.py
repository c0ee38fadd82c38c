"""Workers find a cut for one point after another. The flows with all cuts then give the planes."""

import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from cranefront.bounds.flows.solving import Flows
from cranefront.bounds.grid.cuts import cut_of
from cranefront.bounds.grid.layout import Grid, grid_size
from cranefront.bounds.grid.pricing import PERIOD, Pricing
from cranefront.bounds.grid.programme import Programme
from cranefront.plumbing.arrays import Floats
from cranefront.plumbing.watch import Watch
from cranefront.problem.bounds import Plane
from cranefront.problem.case import Case

PERIODS, LEAST_ROUNDS = 4, 2  # in a round, after which the prices are turned into a cut
# A point gets another round if the last closed as large a share of its room as it took of the time.
LEAST_SHARE, MOST_SHARE = 0.004, 0.04
_STEP_SECONDS = 3e-9  # for each unit of the grid's size


def round_seconds(case: Case) -> float:
    """About. A point needs four or five rounds."""
    return PERIODS * PERIOD * grid_size(case) * _STEP_SECONDS


class Cutting:
    def __init__(self, case: Case) -> None:
        self._grid, self._round = (grid := Grid(case)), round_seconds(case)
        self._flows = flows = Flows(case, with_tours=False, with_ways=True)
        steps = (
            flows.model.does[i, "direct", k]
            if i >= 0
            else flows.model.empty["gantry", k, min(first, last), last - first]
            for k, first, last, i in grid.steps.tolist()
        )
        ways = (flows.model.goes[i, first, last] for i, first, last in grid.ways.tolist())
        self._steps, self._ways = (np.array(flows.columns(part), int) for part in (steps, ways))
        self._programme = Programme(grid, flows, self._steps, self._ways)
        self._cuts: list[Floats] = []  # as the flows' coefficients, and then the level
        self._own = threading.local()

    def planes(
        self, points: Floats, watch: Watch, workers: int
    ) -> Iterator[tuple[Plane | None, bool]]:
        """For each point in turn: its plane, and whether more time would have added little."""
        share = self._round / max(watch.remaining * workers, self._round)
        share = min(max(share, LEAST_SHARE), MOST_SHARE)
        with ThreadPoolExecutor(workers) as pool:
            yield from pool.map(lambda point: self._turn(point, watch, share), points)

    def flows(self) -> Flows:
        """With all cuts so far."""
        return self._flows.with_cuts(self._cuts)

    def _turn(self, point: Floats, watch: Watch, share: float) -> tuple[Plane | None, bool]:
        if watch.should_stop():
            return None, False
        if not hasattr(self._own, "pricing"):
            self._own.pricing = Pricing(self._programme)
        pricing = self._own.pricing
        pricing.aim_at(point / self._flows.units)
        best, kept, ratios = None, [], [0.0]
        while not watch.should_stop():
            for _ in range(PERIODS):
                if not watch.should_stop():
                    pricing.run(watch)
            cut = self._row_of(pricing)
            # A last cut that comes too late for a plane here still serves with all the others.
            plane = self._flows.with_cuts([cut]).tangent(point, watch)
            ratios.append(plane.level / float(point @ plane.weights) if plane else 0.0)
            if ratios[-1] >= max(ratios):
                best, kept = plane, [cut]
            elif watch.should_stop():
                kept.append(cut)
            room = max(1 - ratios[-2], 0.01)
            if len(ratios) > LEAST_ROUNDS and ratios[-1] - ratios[-2] < share * room:
                break
        self._cuts += kept
        return best, not watch.should_stop()

    def _row_of(self, pricing: Pricing) -> Floats:
        cut, row = cut_of(self._grid, pricing.prices()), np.zeros(self._flows.rows.shape[1] + 1)
        row[self._steps], row[self._ways], row[-1] = cut.steps, -cut.ways, cut.level
        return row
