"""Workers take turns at the aims, most promising first, and share their proofs."""

import math
import threading
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np

from milp.relaxation.aims import spread_out
from milp.relaxation.routes.joint import has_spine
from milp.relaxation.routes.links import LinkRelaxation
from milp.relaxation.routes.network import Network
from milp.relaxation.routes.progress import Aim, restored, saved_form
from milp.relaxation.routes.rows import Rows
from milp.relaxation.routes.spine import SpineRelaxation
from railyard.bounds import Plane, plane_of
from railyard.case import Case
from yardkit.arrays import Floats
from yardkit.watch import Watch

MAX_AIMS = 40
MESSAGE = "Tightening the lower bounds"

_Kind = type[SpineRelaxation] | type[LinkRelaxation]


def tighten(
    case: Case, points: Floats, progress: Mapping[str, Any] | None, watch: Watch, workers: int
) -> tuple[list[Plane | None], dict[str, Any]]:
    """New planes, and the progress to go on from. Objectives not in use are 0 in the points."""
    typical = np.median(points, axis=0)
    typical = np.where(typical > 0, typical, points.max(axis=0))
    rows = Rows(Network(case), np.where(typical > 0, typical, 1) / len(case.containers))
    aims = _with_new_aims(restored(progress, rows), points)
    relaxation = SpineRelaxation if has_spine(case) else LinkRelaxation
    planes = _Turns(rows, aims, watch).run(relaxation, workers)
    return planes, saved_form(aims, rows)


def _with_new_aims(earlier: list[Aim], points: Floats) -> list[Aim]:
    """Two aims amid the front, one for each objective alone, and then more and more between."""
    counts = points.any(axis=0)
    aims = [aim for aim in earlier if not aim.point[~counts].any()]
    taken = np.array([aim.point for aim in aims]).reshape(-1, 3)
    is_axis = (taken > 0).sum(axis=1) == 1
    amid = spread_out(points, (MAX_AIMS - len(aims)) * (counts.sum() > 1), taken[~is_axis])
    axes = np.diag(points.min(axis=0))[~taken[is_axis].any(axis=0)]
    return aims + [Aim(point) for point in (*amid[:2], *axes, *amid[2:]) if point.any()]


class _Turns:
    """Updates the aims as it goes."""

    def __init__(self, rows: Rows, aims: list[Aim], watch: Watch) -> None:
        self._rows, self._aims, self._watch = rows, aims, watch
        self._lock, self._busy = threading.Lock(), set[int]()
        self._planes: list[Plane | None] = []
        # About the time in which an aim gets most of what it ever will.
        self._turn = 1 + 2 * (rows.network.containers / 30) ** 2.3

    def run(self, kind: _Kind, workers: int) -> list[Plane | None]:
        """Until the time is up, or no aim has anything left to gain."""
        watch = self._watch
        with ThreadPoolExecutor(workers) as pool:
            futures = [pool.submit(self._work, kind) for _ in range(min(workers, len(self._aims)))]
            try:
                while wait(futures, timeout=0.1).not_done:
                    watch.report(MESSAGE, watch.elapsed / (watch.elapsed + watch.remaining + 1e-9))
            finally:
                watch.cancel()
        for future in futures:
            future.result()
        return self._planes

    def _work(self, kind: _Kind) -> None:
        rows, watch, relaxation = self._rows, self._watch, kind(self._rows)
        while not watch.should_stop() and (number := self._take_turn()) is not None:
            aim = self._aims[number]
            start = rows.plain_proof(aim.point)
            for other in self._aims:
                start = start.or_better(other.proof or start, aim.point)
            # What is left after the turn must be enough for another.
            seconds = self._turn * 1.5**aim.turns
            seconds = math.inf if watch.remaining < 1.5 * seconds else seconds
            proof, is_settled = relaxation.tighten(aim.point, start, watch, seconds)
            with self._lock:
                self._aims[number] = Aim(aim.point, proof, aim.turns + 1, is_settled)
                if proof is not start:
                    self._planes.append(plane_of(proof.weights, proof.level))
                self._busy.remove(number)

    def _take_turn(self) -> int | None:
        """Earlier aims stand for more of the front, and each turn gains less than the last."""
        with self._lock:
            waits = [
                math.inf if aim.is_settled or number in self._busy else (number + 2) * 4**aim.turns
                for number, aim in enumerate(self._aims)
            ]
            if min(waits) == math.inf:
                return None
            self._busy.add(number := int(np.argmin(waits)))
            return number
