"""A study's tables, each as a header and rows."""

import numpy as np

from bridge.study.results import Study
from railyard.schedule import OBJECTIVES
from yardkit.arrays import Floats
from yardkit.display import percent_range

Table = tuple[list[str], list[list[object]]]


def spread(values: Floats) -> float:
    """The sample standard deviation; 0 for a single run."""
    return float(values.std(ddof=1)) if len(values) > 1 else 0.0


def table3(study: Study) -> Table:
    """For print: mean ± standard deviation over the runs, with energy in MJ."""
    symbols = (("Cmax (s)", 1), ("T (s)", 1), ("W (MJ)", 1000))
    header = [
        "H",
        *(f"{name} {symbol}" for name in study.design.strategies for symbol, _ in symbols),
    ]
    rows: list[list[object]] = [
        [size.containers]
        + [
            f"{column.mean() / unit:.1f} ± {spread(column) / unit:.1f}"
            for sample in size.samples.values()
            for column, (_, unit) in zip(sample.means.T, symbols, strict=True)
        ]
        for size in study.sizes
    ]
    return header, rows


def table3_figures(study: Study) -> Table:
    """For programs: full precision, with each objective's mean best value, and the gaps."""
    measures = ("gap_at_least", "gap_at_most", "hypervolume_ratio")
    header = ["containers", "strategy", "runs"]
    header += [f"{name}{suffix}" for name in OBJECTIVES for suffix in ("", "_sd", "_best")]
    header += [f"{name}{suffix}" for name in measures for suffix in ("", "_sd")]
    rows = []
    for size in study.sizes:
        for strategy, sample in size.samples.items():
            row: list[object] = [size.containers, strategy, len(sample.fronts)]
            bests = np.mean([front.min(axis=0) for front in sample.fronts], axis=0)
            for column, best in zip(sample.means.T, bests.tolist(), strict=True):
                row += [float(column.mean()), spread(column), best]
            for values in (getattr(sample, name) for name in measures):
                row += [float(values.mean()), spread(values)]
            rows.append(row)
    return header, rows


def runs(study: Study) -> Table:
    header = ["containers", "strategy", "seed", "points", *OBJECTIVES]
    header += ["gap_at_least", "gap_at_most", "hypervolume_ratio"]
    rows: list[list[object]] = []
    for size in study.sizes:
        for strategy, sample in size.samples.items():
            figures = (
                sample.means,
                sample.gap_at_least,
                sample.gap_at_most,
                sample.hypervolume_ratio,
            )
            for run, row in enumerate(np.column_stack(figures).tolist()):
                rows.append(
                    [
                        size.containers,
                        strategy,
                        study.design.seed + run,
                        len(sample.fronts[run]),
                        *row,
                    ]
                )
    return header, rows


def rank_tests(study: Study) -> Table:
    header = [
        "containers",
        "strategy",
        "against",
        "objective",
        "p",
        "p_holm",
        "share_lower",
        "outcome",
    ]
    first = study.design.strategies[0]
    return header, [
        [t.containers, first, t.other, t.objective, t.p_value, t.adjusted, t.share_lower, t.outcome]
        for t in study.rank_tests
    ]


def gaps(study: Study) -> Table:
    """The gap of each strategy against H."""
    header = [
        "H",
        "reference",
        *(f"{name} gap" for name in study.design.strategies),
        "reference's own room",
    ]
    return header, [
        [
            size.containers,
            "exact" if size.reference.status == "complete" else "best known",
            *(
                percent_range(sample.gap_at_least.mean(), sample.gap_at_most.mean())
                for sample in size.samples.values()
            ),
            f"{size.reference_room:.0%}",
        ]
        for size in study.sizes
    ]


def blame(study: Study) -> Table:
    """Where the first strategy loses its hypervolume."""
    first = study.design.strategies[0]
    header = ["H", "hypervolume reached", "lost by the colony", "lost by the decoder", "basis"]
    header += ["gap", "gap, one coordinate", "gap, best orders"]
    return header, [
        [
            size.containers,
            f"{size.samples[first].hypervolume_ratio.mean():.0%}",
            f"{size.blame.colony:.0%}",
            f"{size.blame.decoder:.0%}",
            "every order" if size.blame.exact else "estimate",
            f"{size.samples[first].gap_at_least.mean():.0%}",
            f"{size.other_reading.gap_at_least.mean():.0%}",
            f"{size.blame.decoder_gap:.0%}",
        ]
        for size in study.sizes
    ]
