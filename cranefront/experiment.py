"""The paper's experiment, and the files that report it."""

from collections.abc import Iterable
from pathlib import Path

from bridge.study import tables
from bridge.study.findings import findings_page
from bridge.study.results import Study, summarise
from bridge.study.running import perform_all
from bridge.study.tasks import PAPER_STRATEGIES, Design
from instances.writing import csv_text
from yardkit.display import latex_table, markdown_table
from yardkit.files import PathLike, require_writable, write_atomically
from yardkit.watch import Progress, Watch
from yardkit.workers import worker_count


def run_study(
    output: PathLike,
    *,
    sizes: Iterable[int] | None = None,
    runs: int = 50,
    strategies: Iterable[str] = PAPER_STRATEGIES,
    preset: str = "paper",
    seed: int = 1,
    effort: float = 1.0,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Study:
    """Run the study in a folder. Finished runs are kept there, so calling again goes on from them.

    Workers are spawned processes, so a script calls this under `if __name__ == "__main__":`.
    """
    chosen = Design().sizes if sizes is None else tuple(sorted(set(sizes)))
    design = Design(chosen, runs, tuple(dict.fromkeys(strategies)), preset, seed, effort)
    folder, tasks = Path(output), design.tasks()
    require_writable(folder / "findings.md")
    require_writable(folder / "runs" / "result.json")
    with Watch(progress=progress).catching_ctrl_c() as watch:
        results = perform_all(tasks, folder / "runs", worker_count(workers), scheduler, watch)
    if len(results) < len(tasks):
        raise KeyboardInterrupt
    watch.report("Writing tables and figures")
    study = summarise(design, results)
    _write(study, folder)
    return study


def _write(study: Study, folder: Path) -> None:
    from cranefront.charts.files import write_chart
    from cranefront.charts.study import figure3, gap_against_size

    texts = {
        "table3.csv": csv_text(*tables.table3_figures(study)),
        "table3.md": markdown_table(*tables.table3(study)) + "\n",
        "table3.tex": latex_table(*tables.table3(study)) + "\n",
        "runs.csv": csv_text(*tables.runs(study)),
        "rank_tests.csv": csv_text(*tables.rank_tests(study)),
        "findings.md": findings_page(study),
    }
    for name, text in texts.items():
        write_atomically(folder / name, text)
    for name, chart in (("figure3", figure3(study)), ("gap", gap_against_size(study))):
        for suffix in (".svg", ".pdf", ".png"):
            write_chart(chart, folder / f"{name}{suffix}")
