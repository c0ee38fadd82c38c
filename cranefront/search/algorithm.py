"""The search as a whole: a good front first, and then proofs at ever finer resolutions."""

import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, suppress

import numpy as np

from cranefront.plumbing.arrays import Floats
from cranefront.plumbing.cluster import connected_to
from cranefront.problem.bounds import Bounds
from cranefront.problem.front import DEFAULT_RESOLUTION, Front, corners_of, non_dominated, values_of
from cranefront.problem.limits import VALUE_NOISE
from cranefront.problem.proof import ProofRequest, Saver, both, front_after_rounds
from cranefront.search.applicability import require_provable
from cranefront.search.cluster import Cluster
from cranefront.search.engine import Engine, Finds
from cranefront.search.parts import Part, spread, whole
from cranefront.search.quay_assignments import AssignmentSearch, assignment_search, effort_beside
from cranefront.search.sweep import Stopped
from cranefront.search.table_plans import TablePlan

PILOT_WIDTHS = (8, 64)
WIDTHS = (64, 256, 1_024, 4_096, 16_384)
RENEWAL = 0.1  # A width is tried again while it renews this share of the front.
# Each round costs about a third of the next, so a short proof is better off with few. The fine
# one is for a run whose last round may not fit into the time.
FEW_ROUNDS: tuple[float, ...] = (0.07,)
MANY_ROUNDS, FINE_ROUND = (0.1, 0.04), 0.018
LARGE = 15  # containers
CELLS_PER_LABEL = 100  # take about equally long


def search_front(request: ProofRequest, scheduler: str | None = None) -> Front:
    """The exact front by dynamic programming. Refuses a case whose front it could not prove."""
    require_provable(request.case, request.objectives)
    proof = _Proof(request)
    with ExitStack() as stack, suppress(Stopped):
        stack.enter_context(closing(proof.engine))
        client = stack.enter_context(connected_to(scheduler)) if scheduler else None
        proof.prepare()
        if client is not None:
            cluster = Cluster(client, proof.engine, proof.rough_front, request.watch)
            proof.cluster = stack.enter_context(closing(cluster))
        while not proof.is_complete:
            proof.prove_round()
    return proof.front()


class _Proof:
    def __init__(self, request: ProofRequest) -> None:
        self.request, self.saver = request, Saver(request, self.front)
        self.engine = Engine(request.case, request.objectives, request.workers, request.watch)
        self.cluster: Cluster | None = None
        # Being exact costs next to nothing, so only a coarser resolution than the default is used.
        self.goal = request.resolution if request.resolution > DEFAULT_RESOLUTION else VALUE_NOISE
        self.points = non_dominated(request.known, request.objectives)
        self.rough_front = values_of(self.points)
        self.bounds = Bounds() if request.resume is None else request.resume.bounds
        self.labels = request.earlier("labels")
        saved = request.saved_progress
        self.proven: float = saved.get("proven") or math.inf
        self.round: float | None = saved.get("round")  # the resolution of `parts`
        self.parts = [Part(*map(tuple, part)) for part in saved.get("parts", ())]

    @property
    def is_complete(self) -> bool:
        return self.proven <= self.goal

    def prepare(self) -> None:
        """Compute the table, and find a good front. In a small case that is all the proof."""
        self.bounds = both(self.bounds, Bounds(planes=self.engine.planes()))
        self.saver.save_if_due()
        for width in PILOT_WIDTHS:
            if self._beam_search(width).is_exhaustive:
                return
        self.rough_front = values_of(self.points)
        self.engine.choose_directions(self.rough_front)
        for plan in self.engine.plans[:-1] if self.round is None else ():
            self._try_smaller_table(plan)
            if self.is_complete:
                return
        self._compute_table()
        assignments = assignment_search(self.request, self.bounds)
        for width in WIDTHS if self.round is None else ():
            if assignments is not None and self.points:
                self._narrow(assignments, effort_beside(width, self.request.case))
                if self.is_complete:
                    return
            while len(self._beam_search(width).schedules) > RENEWAL * len(self.points):
                if self.is_complete:
                    return
            corners = self._corners(VALUE_NOISE)
            if not self.is_complete and self.engine.has_bottleneck(corners, width // 16):
                self._note_proof(VALUE_NOISE, corners)
            widest = 2 ** len(self.request.case.containers) * (
                4 if self.engine.relaxes_trucks else 1
            )
            if self.is_complete or width >= widest:
                return

    def prove_round(self) -> None:
        """Find every efficient schedule that the points do not match within the resolution.

        New points count without that margin, so the result does not depend on the parts' order.
        With relaxed trucks they need it, to account for the slightly better lists they came from.
        """
        case = self.request.case
        if self.round is None or not self.parts:
            self.round, self.parts = self._next_resolution(), [whole(len(case.containers))]
        resolution, earlier, known = self.round, self._corners(self.round), set(self.points)
        margin = resolution if self.engine.relaxes_trucks else VALUE_NOISE

        def corners() -> Floats:
            new = values_of(point for point in self.points if point not in known)
            return np.vstack([earlier, new / (1 + margin)])

        if self.cluster is None:
            results = self._exhaust_each(corners, margin)
        else:
            self.parts = spread(self.parts, 2 * self.cluster.threads(), case, self.points)
            results = self.cluster.exhaust_each(self.parts, corners, margin)
        doing = f"proving {max(resolution, self.request.resolution):g}"
        self._report(doing)
        self.saver.save_if_due()
        for part, finds in results:
            self._take(finds)
            self.parts.remove(part)
            self.parts += finds.halves
            if self.parts:
                self._report(f"{doing}, {len(self.parts)} parts to go")
                self.saver.save_if_due()
        self._note_proof(resolution, corners())

    def front(self) -> Front:
        run = {"method": "search", "labels": self.labels}
        parts = [[list(ranks) for ranks in part] for part in self.parts]
        progress = None if self.is_complete else {"round": self.round, "parts": parts}
        return front_after_rounds(
            self.request, self.points, self.bounds, run, self.proven, progress
        )

    def _compute_table(self, plan: TablePlan | None = None) -> None:
        self._report("computing the table")
        self.engine.compute_table(plan)
        self.bounds = both(self.bounds, Bounds(planes=self.engine.planes()))

    def _try_smaller_table(self, plan: TablePlan) -> None:
        """Try the whole proof with it, for a part of the time that the next table would take."""
        self._compute_table(plan)
        room = int(plan.cells / CELLS_PER_LABEL)
        for width in (width for width in WIDTHS if width <= room // 64):
            if self._beam_search(width).is_exhaustive:
                return
        self._report("trying a proof with a small table")
        part = whole(len(self.request.case.containers))
        finds = self.engine.exhaust(self._corners(self.goal), part, self.goal, room)
        self._take(finds)
        if finds.is_exhaustive:
            self._note_proof(self.goal, self._corners(self.goal))

    def _beam_search(self, width: int) -> Finds:
        self._report("looking for schedules")
        finds = self.engine.beam_search(self._corners(VALUE_NOISE), width)
        self._take(finds)
        if finds.is_exhaustive:
            self._note_proof(VALUE_NOISE, self._corners(VALUE_NOISE))
        else:
            self.saver.save_if_due()
        return finds

    def _narrow(self, assignments: AssignmentSearch, effort: float) -> None:
        self._report("assigning the tasks to cranes")
        for best, bound in assignments.narrow(self.points[0], self.goal, effort):
            self.points, is_done = (best,), bound >= best.makespan / (1 + self.goal)
            resolution = self.goal if is_done else best.makespan / bound - 1
            if resolution < self.proven:
                self._note_proof(resolution, self._corners(resolution))
            self.saver.save_if_due()

    def _exhaust_each(
        self, corners: Callable[[], Floats], margin: float
    ) -> Iterator[tuple[Part, Finds]]:
        while self.parts:
            yield self.parts[-1], self.engine.exhaust(corners(), self.parts[-1], margin)

    def _next_resolution(self) -> float:
        watch = self.request.watch
        rounds = MANY_ROUNDS if len(self.request.case.containers) >= LARGE else FEW_ROUNDS
        if watch.remaining < 10 * watch.elapsed:
            rounds = (*MANY_ROUNDS, FINE_ROUND)
        return next((r for r in rounds if 2 * self.goal <= r < self.proven), self.goal)

    def _corners(self, resolution: float) -> Floats:
        return values_of(self.points) / (1 + resolution)

    def _take(self, finds: Finds) -> None:
        self.labels += finds.labels
        if finds.schedules:
            self.points = non_dominated([*self.points, *finds.schedules], self.request.objectives)

    def _note_proof(self, resolution: float, corners: Floats) -> None:
        if not self.points:  # then nothing was taken for granted: there is no schedule at all
            self.proven = VALUE_NOISE
            return
        self.proven, proven = resolution, Bounds(corners_of(corners, self.request.objectives))
        self.bounds = proven if resolution == VALUE_NOISE else both(self.bounds, proven)

    def _report(self, doing: str) -> None:
        proven = f", proven at resolution {self.proven:g}" if self.proven < math.inf else ""
        self.request.watch.report(f"Search: {len(self.points)} points{proven}; {doing}")
