"""Rounds of annealing jobs that share one elite.

The jobs of a round start from the same elite and are merged in a fixed order. So with a seed and
an iteration budget, the result does not depend on the number of cores.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np
from numpy.random import Generator

from cranefront.heuristic.elite import Elite
from cranefront.heuristic.improve.anneal import Finds, anneal
from cranefront.heuristic.improve.draft import draft, iterations_per_width
from cranefront.heuristic.improve.planning import Planner, Round
from cranefront.heuristic.improve.state import TOKEN, new_state
from cranefront.plumbing.arguments import require_between
from cranefront.plumbing.arrays import Floats
from cranefront.plumbing.watch import Watch
from cranefront.plumbing.workers import worker_count
from cranefront.problem.case import Case
from cranefront.problem.front import Front, non_dominated
from cranefront.problem.objectives import OBJECTIVES, Objective
from cranefront.problem.replay import schedule_of_steps
from cranefront.problem.tables import STEP, Records, tables_of

JOBS_PER_ROUND = 8
CHECKING_SECONDS = 3e-5  # for each container of each point: kept back from a time limit
MESSAGE = "Searching for better schedules"


def default_iterations(case: Case) -> int:
    """The budget when neither iterations nor a time limit is given: up to about half a minute."""
    count = len(case.containers)
    return int(min(100_000 * count**2.5, 80_000_000 * min(1, 120 / count)))


def improve_front(
    case: Case,
    *,
    objectives: tuple[Objective, ...] = OBJECTIVES,
    iterations: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    watch: Watch | None = None,
    offer: Callable[[Callable[[], Front]], None] | None = None,
) -> Front:
    """Search until the iterations are spent or the time is up. Without either, a default budget.

    The front is empty if no schedule was found that meets every deadline.

    offer: after each round, is handed a function that makes the front so far.
    """
    watch, threads = (watch or Watch()).phase(), worker_count(workers)
    if iterations is None and watch.remaining == math.inf:
        iterations = default_iterations(case)
    require_between("iterations", iterations or 0, 0, 10**15)
    jobs = (
        JOBS_PER_ROUND if iterations is not None else threads * math.ceil(JOBS_PER_ROUND / threads)
    )
    with ThreadPoolExecutor(threads) as pool:
        search = _Search(case, objectives, seed, pool, watch, iterations)

        def front() -> Front:
            schedules = (
                schedule_of_steps(case, search.tables, tokens[list(STEP.names or ())].astype(STEP))
                for tokens in search.elite.distinct_solutions()
            )
            points = non_dominated(schedules, objectives)
            run = {
                "method": "improve",
                "seed": seed,
                "iterations": search.spent,
                "workers": threads,
            }
            return Front(case, points, objectives=objectives, run=run)

        search.run(search.planner.first_round(), may_stop=False)  # or there would be no front
        began = watch.elapsed
        while (seconds := search.seconds_left()) > 0 and (
            iterations is None or search.spent < iterations
        ):
            if offer is not None:
                offer(front)
            if iterations is not None:
                left = iterations - search.spent
            elif search.spent:
                left = int(search.spent / max(watch.elapsed - began, 1e-3) * seconds)
            else:  # a first short round measures the speed
                left = search.planner.pilot_iterations(jobs)
            search.run(search.planner.next_round(jobs, search.spent + left, left))
    return front()


class _Search:
    def __init__(
        self,
        case: Case,
        objectives: tuple[Objective, ...],
        seed: int,
        pool: ThreadPoolExecutor,
        watch: Watch,
        iterations: int | None,
    ) -> None:
        self.tables, self.elite = tables_of(case), Elite(objectives, len(case.containers))
        self.rng = np.random.default_rng(seed)
        self.planner = Planner(case, self.tables, self.elite, self.rng)
        self.pool, self.watch, self.iterations = pool, watch, iterations
        self.spent, self.stop = 0, np.zeros(1, np.bool_)

    def seconds_left(self) -> float:
        reserve = CHECKING_SECONDS * len(self.tables.moves) * len(self.elite.solutions)
        return 0.0 if self.watch.interrupted else self.watch.remaining - reserve

    def run(self, planned: Round, *, may_stop: bool = True) -> None:
        rngs = self.rng.spawn(len(planned.jobs))
        futures = [
            self.pool.submit(self._job, episodes, planned.starts, rng)
            for episodes, rng in zip(planned.jobs, rngs, strict=True)
        ]
        try:
            while wait(futures, timeout=0.05).not_done:
                watch = self.watch
                by_time = watch.elapsed / max(watch.elapsed + watch.remaining, 1e-9)
                watch.report(MESSAGE, max(by_time, self.spent / (self.iterations or math.inf)))
                self.stop[0] = may_stop and self.seconds_left() <= 0
        except BaseException:
            self.stop[0] = True
            raise
        values, solutions, spent = zip(*(future.result() for future in futures), strict=True)
        self.elite.add(np.vstack(values), [solution for found in solutions for solution in found])
        self.spent += sum(spent)

    def _job(
        self, episodes: Records, starts: Records, rng: Generator
    ) -> tuple[Floats, list[Records], int]:
        """The finds that the elite does not match, and the iterations made."""
        state, archive = new_state(self.tables, rng), self.elite.archive()
        rows = len(archive.values)
        finds = Finds(archive, np.empty((rows, len(state.placed)), TOKEN), np.zeros(rows, np.int64))
        spent = 0
        for number in np.flatnonzero(episodes["width"]):
            episode = episodes[number]
            if len(order := draft(self.tables, episode, rng, self.stop)):
                episode["start_from"], episode["start_to"] = len(starts), len(starts) + len(order)
                starts = np.concatenate([starts, order], dtype=TOKEN)
                spent += int(episode["width"]) * iterations_per_width(self.tables)
        spent += anneal(state, finds, episodes, starts, self.stop)
        new = np.flatnonzero(archive.is_new)
        return (
            archive.values[new],
            [finds.tokens[row, : finds.sizes[row]].copy() for row in new],
            spent,
        )
