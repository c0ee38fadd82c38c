"""The exact methods held against each other on varied small cases."""

import hashlib
import json
import math
import random
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cranefront.bridge.verification.trials.exact_milp import milp_answer
from cranefront.bridge.verification.trials.trial import (
    TOLERANCE,
    Answer,
    NoAnswer,
    Outcome,
    Trial,
    examine_each,
)
from cranefront.cp.algorithm import ENGINES, cp_front
from cranefront.instances.varied import varied_case
from cranefront.plumbing.errors import CranefrontError, InputError
from cranefront.plumbing.files import require_writable, write_atomically
from cranefront.plumbing.watch import Watch
from cranefront.problem.case import Case
from cranefront.problem.front import Front
from cranefront.problem.objectives import OBJECTIVES, Objective
from cranefront.problem.proof import SECONDS_BETWEEN_SAVES, ProofRequest
from cranefront.search.applicability import obstacle

_SUBSETS: tuple[tuple[Objective, ...], ...] = (
    *[OBJECTIVES] * 4,
    OBJECTIVES[:1],
    OBJECTIVES[:2],
    OBJECTIVES[1:],
)
# Each container more makes the MILP five times as slow, so the largest cases are the rarest.
_FEWER_CONTAINERS = (0, 1, 1, 1, 2, 2, 2, 2, 3)
_CRANES = (1, *[2] * 15, *[3] * 4)
_MOST_CONTAINERS = {3: 3, 4: 2}  # by cranes, for the MILP. The other two take two more.
# Every fifth case has a large fleet instead.
_LARGE_FLEETS = ((2, 3), (2, 4), (3, 1), (3, 2), (3, 3), (3, 4), (4, 2), (4, 3), (4, 4))

Record = dict[str, Any]


@dataclass(frozen=True)
class Comparison:
    seed: int
    case: Case
    models: tuple[str, ...]  # the variants of the MILP that took part beside the search and CP
    points: int
    distance: float  # the largest share by which one front fails to match the other
    failure: str | None = None  # why a method gave no front

    @property
    def agrees(self) -> bool:
        return self.distance <= TOLERANCE


@dataclass(frozen=True, repr=False)
class Agreement:
    comparisons: tuple[Comparison, ...]
    interrupted: bool = False

    @property
    def disagreements(self) -> list[Comparison]:
        return [comparison for comparison in self.comparisons if not comparison.agrees]

    def __repr__(self) -> str:
        done, failed = self.comparisons, self.disagreements
        largest = max((comparison.distance for comparison in done), default=0.0)
        lines = [
            f"The exact methods agree on {len(done) - len(failed):,} of {len(done):,} cases "
            f"({sum(c.points for c in done):,} points; largest difference {largest:.1e}). "
            f"The search and CP solved each, the MILP {sum(bool(c.models) for c in done):,}, and "
            f"its plain model {sum('plain' in c.models for c in done):,}. Of the cases, "
            f"{sum(len(c.case.cranes) == 3 for c in done):,} had three cranes, "
            f"{sum(len(c.case.cranes) == 4 for c in done):,} four, "
            f"{sum(len(c.case.trucks) > 2 for c in done):,} three or four trucks, and "
            f"{sum(not c.points for c in done):,} were infeasible."
        ]
        for c in failed:
            what = f": {c.failure}" if c.failure else f" differs by {c.distance:.2e}"
            lines.append(f"seed {c.seed}: {c.case}{what}")
        return "\n".join(lines)


def agreement(
    seeds: range, most_containers: int, watch: Watch, workers: int = 1, file: Path | None = None
) -> Agreement:
    """`file` keeps the finished comparisons. Those that agree are not made again."""
    trials = [trial_of(seed, most_containers) for seed in seeds]
    records = _read_records(file)
    agreed = {key for key, record in records.items() if _distance(record) <= TOLERANCE}
    pending = [trial for trial in trials if _key(trial) not in agreed]
    due = 0.0
    try:
        for outcome in examine_each(_other_methods, pending, watch, "Comparing", workers):
            records[_key(outcome.trial)] = _record(outcome)
            if watch.elapsed >= due:
                _write_records(file, records)
                due = watch.elapsed + SECONDS_BETWEEN_SAVES
    finally:
        _write_records(file, records)
    done = [
        Comparison(t.seed, t.case, _models_for(t), r["points"], _distance(r), r.get("failure"))
        for t in trials
        if (r := records.get(_key(t))) is not None
    ]
    return Agreement(tuple(done), watch.interrupted)


def trial_of(seed: int, most_containers: int) -> Trial:
    rng = random.Random(f"agree/{seed}")
    containers = max(most_containers - rng.choice(_FEWER_CONTAINERS), min(most_containers, 2))
    cranes, objectives, trucks, more = rng.choice(_CRANES), rng.choice(_SUBSETS), None, 0
    if seed % 5 == 0:
        (cranes, trucks), more = rng.choice(_LARGE_FLEETS), 2
    containers = min(containers, _MOST_CONTAINERS.get(cranes, containers) + more)
    case = varied_case(seed, containers, cranes, rules=seed % 2 == 1, trucks=trucks)
    # What CP alone can prove cannot be compared.
    return Trial(seed, case.with_give_way("free" if obstacle(case) else None), objectives)


def _models_for(trial: Trial) -> tuple[str, ...]:
    """The plain model shares no bound with the search. It joins in where it is quick."""
    containers, cranes = len(trial.case.containers), len(trial.case.cranes)
    if containers > _MOST_CONTAINERS.get(cranes, containers) or (
        cranes > 2 and trial.case.is_charged
    ):
        return ()
    size = containers * cranes
    is_quick = size <= 4 or (containers <= 2 and cranes <= 3)
    is_sampled = size <= 6 and (len(trial.objectives) == 1 or trial.seed % 10 == 0)
    return ("tuned", "plain") if is_quick or is_sampled else ("tuned",)


def _other_methods(trial: Trial, truth: Front, watch: Watch) -> Answer:
    """The answer that is furthest from the search's."""
    answers = [milp_answer(trial, truth, watch, plain=m == "plain") for m in _models_for(trial)]
    for engine in ENGINES:
        try:
            request = ProofRequest(trial.case, trial.objectives, watch=watch)
            front = cp_front(request, engines=(engine,))
        except CranefrontError as error:
            raise NoAnswer(f"CP's {engine} failed: {error}") from None
        if front.status != "complete":
            raise NoAnswer("CP was stopped")
        answers.append(Answer(front.values))
    return max(answers, key=lambda answer: Outcome(trial, truth, answer).distance)


def _key(trial: Trial) -> str:
    """Of the whole question, so that a record can never stand in for another case."""
    question = json.dumps([trial.case.to_dict(), trial.objectives, *_models_for(trial), *ENGINES])
    return hashlib.sha256(question.encode()).hexdigest()[:20]


def _record(outcome: Outcome) -> Record:
    distance = outcome.distance if math.isfinite(outcome.distance) else None
    record = {"seed": outcome.trial.seed, "points": len(outcome.truth), "distance": distance}
    return record | ({"failure": outcome.failure} if outcome.failure else {})


def _distance(record: Record) -> float:
    return math.inf if record["distance"] is None else float(record["distance"])


def _read_records(file: Path | None) -> dict[str, Record]:
    if file is None:
        return {}
    require_writable(file)
    if not file.is_file() or not file.stat().st_size:
        return {}
    try:
        records = json.loads(file.read_bytes())["comparisons"]
        for record in records.values():
            _distance(record), int(record["points"])
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        raise InputError(f"{file} was not written by `agree`, and would be overwritten") from None
    return dict(records)


def _write_records(file: Path | None, records: dict[str, Record]) -> None:
    if file is not None:
        write_atomically(file, json.dumps({"format": 1, "comparisons": records}) + "\n")
