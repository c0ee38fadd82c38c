"""The proof as a whole: every zone is refuted, at ever finer resolutions.

Each of two engines can prove a round alone. They share points, and the first to finish ends it.
"""

import math
from contextlib import suppress
from queue import Empty, Queue
from typing import Any

from cranefront.cp.clause_proof import ClauseProof
from cranefront.cp.routes.costs import routes_apply
from cranefront.cp.routes.proof import RouteProof
from cranefront.cp.workers import Workers, workers_for
from cranefront.plumbing.errors import SolverError
from cranefront.problem.bounds import Bounds
from cranefront.problem.front import DEFAULT_RESOLUTION, Front, corners_of, non_dominated, values_of
from cranefront.problem.objectives import columns_of
from cranefront.problem.proof import MIN_RESOLUTION, ProofRequest, Saver, both, front_after_rounds
from cranefront.problem.schedule import Schedule

ENGINES = ("clauses", "routes")
# The first engine works alone for so many thread seconds, and then so many times as long as the
# second. So a wrong guess at the better one costs a bounded factor, and a right one little.
HEAD_START, FIRST_SHARE = 2.0, 4.0
# Coarse rounds leave a stopped proof with something to show, and teach the solver cheaply. A round
# within a factor 10 of the goal, or the last one for a single objective, would double the time.
ROUNDS = (0.3, 0.1, 0.03)
# Rounding lets the solver offer schedules that only tie with a point. After so many, the proof
# settles for the resolution that was asked for.
MOST_TIES = 20


def cp_front(
    request: ProofRequest,
    scheduler: str | None = None,
    *,
    any_will_do: bool = False,
    engines: tuple[str, ...] = ENGINES,
) -> Front:
    """any_will_do: stop at the first schedule.

    engines: those that take turns, the likely winner first. Clauses stand in where routes cannot.
    """
    proof = _Proof(request, any_will_do, engines)
    proof.saver.save_if_due()
    with workers_for(request.case, request.objectives, request.workers, scheduler) as workers:
        while not proof.is_complete and not proof.should_stop():
            proof.prove_round(workers)
    return proof.front()


class _Proof:
    def __init__(self, request: ProofRequest, any_will_do: bool, engines: tuple[str, ...]) -> None:
        self._any_will_do, self._engines = any_will_do, engines
        self.request, self.saver = request, Saver(request, self.front)
        # Being exact costs little more, so only a coarser resolution than the default is used.
        self.goal = (
            request.resolution if request.resolution > DEFAULT_RESOLUTION else MIN_RESOLUTION
        )
        self.points = non_dominated(request.known, request.objectives)
        self.bounds = Bounds() if request.resume is None else request.resume.bounds
        saved, columns = request.saved_progress, columns_of(request.objectives)
        self.proven: float = saved.get("proven") or math.inf
        self.round: float = saved.get("round") or math.inf  # the resolution of what is `left`
        self.clauses = ClauseProof(columns, saved.get("parts"))
        self.routes = RouteProof(len(request.case.containers), columns, saved.get("assignments"))
        self.routes.can_go_on = routes_apply(request.case, request.objectives)
        self.left: dict[str, Any] = {"clauses": self.clauses, "routes": self.routes}
        self.counts = {own.counter: request.earlier(own.counter) for own in self.left.values()}
        if self.round < self.proven:
            self._account_for(self.points)
        self._seconds = dict.fromkeys(ENGINES, 0.0)
        self._ties = 0

    @property
    def is_complete(self) -> bool:
        return self.proven <= self.goal

    def should_stop(self) -> bool:
        return self.request.watch.should_stop() or (self._any_will_do and bool(self.points))

    def prove_round(self, workers: Workers) -> None:
        """Until the points match every schedule within the round's resolution, or time is up."""
        if self.round >= self.proven:
            self.round = self._next_resolution()
            for own in self.left.values():
                own.restart()
            self._account_for(self.points)
        running: dict[Any, tuple[str, Any]] = {}
        done: Queue[Any] = Queue()
        while all(map(len, self.left.values())):
            if self.should_stop():
                return
            engine, idle = self._next_engine(), workers.threads() - len(running)
            while idle > 0 and (task := self.left[engine].hand_out(idle)) is not None:
                running[future := workers.submit(task)] = engine, task
                future.add_done_callback(done.put)
                idle -= 1
            began, future = self.request.watch.elapsed, None
            with suppress(Empty):
                future = done.get(timeout=0.1)
            for name, _ in running.values():
                self._seconds[name] += self.request.watch.elapsed - began
            if future is not None:
                self._take(*running.pop(future), future.result(), has_idle=idle > 0)
            self._report()
            self.saver.save_if_due()
        if not self.points and not self.request.case.has_deadlines:
            raise SolverError(
                "CP found no schedule, though one must exist. Please report this case"
            )
        # Without a point nothing was taken for granted: there is no schedule at all.
        self.proven = self.round if self.points else self.goal
        if self.points:
            proven = Bounds(corners_of(values_of(self.points), self.request.objectives, self.round))
            self.bounds = proven if self.round == MIN_RESOLUTION else both(self.bounds, proven)

    def front(self) -> Front:
        left = {
            "round": self.round if self.round < math.inf else None,
            "parts": self.clauses.to_list(),
            "assignments": self.routes.to_list(),
        }
        run, progress = {"method": "cp", **self.counts}, None if self.is_complete else left
        return front_after_rounds(
            self.request, self.points, self.bounds, run, self.proven, progress
        )

    def _next_engine(self) -> str:
        able = [name for name in self._engines if self.left[name].can_go_on] or ["clauses"]
        is_ahead = self._seconds[able[0]] > HEAD_START + FIRST_SHARE * self._seconds[able[-1]]
        return able[-1] if is_ahead else able[0]

    def _account_for(self, points: tuple[Schedule, ...]) -> None:
        for own in self.left.values():
            if own.can_go_on:
                own.account_for(values_of(points), self.round)

    def _take(self, engine: str, task: Any, outcome: Any, *, has_idle: bool) -> None:
        own = self.left[engine]
        self.counts[own.counter] += own.take(task, outcome, has_idle=has_idle)
        if outcome.schedule is None:
            return
        self.points = non_dominated([*self.points, outcome.schedule], self.request.objectives)
        self._account_for((outcome.schedule,))
        self._ties += own is self.clauses and task in own.parts and self.round == self.goal
        if self._ties > MOST_TIES and self.goal < self.request.resolution:
            self.round = self.goal = self.request.resolution
            self._account_for(self.points)

    def _next_resolution(self) -> float:
        rounds = ROUNDS if len(self.request.objectives) > 1 else ROUNDS[:-1]
        return next((r for r in rounds if 10 * self.goal <= r < self.proven), self.goal)

    def _report(self) -> None:
        proven = f", proven at resolution {self.proven:g}" if self.proven < math.inf else ""
        left = self.left[max(self._seconds, key=self._seconds.__getitem__)]
        self.request.watch.report(
            f"CP: {len(self.points)} points{proven}; "
            f"proving {max(self.round, self.request.resolution):g}, {len(left)} parts to go"
        )
