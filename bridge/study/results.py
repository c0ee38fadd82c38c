"""What the runs of a study add up to."""

import json
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.stats import mannwhitneyu

from bridge.gap import Blame
from bridge.indicators import coverage, indicators_of
from bridge.measure import Ruler
from bridge.study.running import Result
from bridge.study.tasks import Design, Task
from instances.reading.fronts import parse_front
from railyard.front import Front
from railyard.schedule import OBJECTIVES
from yardkit.arrays import Floats

SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Sample:
    """The runs of one strategy at one size. Arrays have a row for each run."""

    fronts: list[Floats]
    means: Floats  # each objective, over the run's archive: the figure of Table 3
    gap_at_least: Floats  # the median over the run's archive
    gap_at_most: Floats
    hypervolume_ratio: Floats


@dataclass(frozen=True)
class Size:
    containers: int
    reference: Front
    samples: dict[str, Sample]  # by strategy
    other_reading: Sample  # the first strategy, with one coordinate changed in each trial
    blame: Blame  # of the first strategy, as a mean over its runs
    reference_room: float  # the median `gap_at_most` of the reference front itself

    def coverage(self, strategy: str, other: str) -> float:
        """The share of the other's points that this strategy's run of the same seed matches."""
        pairs = zip(self.samples[strategy].fronts, self.samples[other].fronts, strict=True)
        return float(np.mean([coverage(ours, theirs) for ours, theirs in pairs]))


@dataclass(frozen=True)
class RankTest:
    """Mann and Whitney's two-sided test of the first strategy against another."""

    containers: int
    other: str
    objective: str
    p_value: float
    adjusted: float  # by Holm's method, over all tests of the study
    share_lower: float  # of all pairs of runs, those in which the first strategy is lower

    @property
    def outcome(self) -> str:
        if self.adjusted >= SIGNIFICANCE:
            return "no difference shown"
        return "lower" if self.share_lower > 0.5 else "higher"


@dataclass(frozen=True)
class Study:
    design: Design
    sizes: tuple[Size, ...] = field(repr=False)
    table4_printed: Floats
    table4_better: Floats  # the known schedule that beats the printed plan by most

    @cached_property
    def rank_tests(self) -> tuple[RankTest, ...]:
        first, *others = self.design.strategies
        tests = []
        for size in self.sizes:
            for other in others:
                for column, name in enumerate(OBJECTIVES):
                    ours, theirs = (
                        size.samples[s].means[:, column].round(6) for s in (first, other)
                    )
                    statistic, p = mannwhitneyu(theirs, ours)
                    p = 1.0 if np.isnan(p) else float(p)
                    tests.append(
                        RankTest(size.containers, other, name, p, p, statistic / len(ours) ** 2)
                    )
        adjusted = holm([test.p_value for test in tests])
        return tuple(replace(test, adjusted=p) for test, p in zip(tests, adjusted, strict=True))


def holm(p_values: list[float]) -> list[float]:
    """Holm's step-down adjustment.

    >>> holm([0.25, 0.125, 0.375])
    [0.5, 0.375, 0.5]
    """
    order = np.argsort(p_values)
    stepped = np.maximum.accumulate(np.array(p_values)[order] * np.arange(len(order), 0, -1))
    return np.minimum(stepped, 1)[np.argsort(order)].tolist()


def summarise(design: Design, results: dict[Task, Result]) -> Study:
    table4 = results[design.yardstick("table4", 30)]
    printed, known = np.array(table4["printed"]), np.array(table4["values"])
    sizes = tuple(_size(design, results, containers) for containers in sorted(design.sizes))
    return Study(design, sizes, printed, known[(known / printed).max(axis=1).argmin()])


def _size(design: Design, results: dict[Task, Result], containers: int) -> Size:
    task = design.yardstick("reference", containers)
    reference = parse_front(json.dumps(results[task]).encode(), task.name)
    ruler, first = Ruler(reference, OBJECTIVES), design.strategies[0]

    def fronts_of(strategy: str, kind: str = "run") -> list[Floats]:
        return [
            np.array(results[run]["values"]) for run in design.run_tasks(containers, strategy, kind)
        ]

    fronts = {strategy: fronts_of(strategy) for strategy in design.strategies}
    known = reference.values
    frame = np.vstack([known, *(front for runs in fronts.values() for front in runs)])

    def sample(runs: list[Floats]) -> Sample:
        gaps = [[ruler.point_gap(row) for row in front] for front in runs]
        return Sample(
            fronts=runs,
            means=np.array([front.mean(axis=0) for front in runs]),
            gap_at_least=np.array([np.median([gap.gap_at_least for gap in run]) for run in gaps]),
            gap_at_most=np.array([np.median([gap.gap_at_most for gap in run]) for run in gaps]),
            hypervolume_ratio=np.array(
                [indicators_of(f, known, frame=frame).hypervolume_ratio for f in runs]
            ),
        )

    samples = {strategy: sample(runs) for strategy, runs in fronts.items()}
    other_reading = sample(fronts_of(first, "sensitivity"))
    decoder = results[design.yardstick("decoder", containers)]
    reachable = np.vstack([decoder["values"], *fronts[first], *other_reading.fronts])
    found = float(samples[first].hypervolume_ratio.mean())
    return Size(
        containers=containers,
        reference=reference,
        samples=samples,
        other_reading=other_reading,
        blame=ruler.blame(found, reachable, frame, exact=decoder["every_order"]),
        reference_room=float(np.median([ruler.point_gap(row).gap_at_most for row in known])),
    )
