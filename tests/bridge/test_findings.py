"""Several cases, presets and readings, with colonies so small that they cost nothing."""

import csv
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import cranefront as cf
from cranefront.bridge.experiments.study import design, findings, tasks
from cranefront.bridge.experiments.study.answer import answer
from cranefront.bridge.experiments.study.claims import claims
from cranefront.bridge.experiments.study.design import Design
from cranefront.bridge.experiments.study.estimates import gap_of
from cranefront.bridge.experiments.study.published import PAPER_STRATEGIES
from cranefront.bridge.experiments.study.readings import READINGS, Yard
from cranefront.bridge.experiments.study.tables import against_random, beside_table3
from cranefront.plumbing.display import Bold


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder, small = tmp_path_factory.mktemp("findings"), partial(cf.ColonySettings, iterations=1)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tasks, "ColonySettings", small)
        patch.setattr("cranefront.heuristic.random_orders.ColonySettings", small)
        for module in (design, findings, tasks):
            patch.setattr(module, "IMPROVE_MOVES", 2_000)
        patch.setattr("cranefront.commands.compare.files.write_pictures", lambda *_: None)
        patch.setattr("cranefront.commands.compare.files._report", lambda *_: "")
        patch.setattr("cranefront.commands.study.files.write_pictures", lambda *_: None)
        options = {"runs": 2, "cases": 3, "large_cases": 2, "effort": 0.001, "workers": 1}
        patch.setattr(design, "READINGS_PROVEN", 0)
        presets = ["paper", "terminal"]
        return folder, cf.run_study(folder, sizes=[2, 15], preset=presets, readings=True, **options)


def with_figures(case, **by_algorithm):
    """The case, with some of its samples' columns set to one value for all runs."""
    samples = dict(case.samples)
    for name, columns in by_algorithm.items():
        filled = {key: np.array([value] * 2) for key, value in columns.items()}
        samples[name] = replace(samples[name], **filled)
    return replace(case, samples=samples)


def test_each_case_is_drawn_anew_and_the_first_is_the_usual_one(finished):
    _, study = finished
    assert [(c.preset, c.containers) for c in study.sizes] == [
        (preset, size) for preset in ("paper", "terminal") for size in (2, 2, 2, 15, 15)
    ]
    cases = [size.reference.case for size in study.of("paper")]
    assert cases[3].is_same_problem(cf.read_case("paper-15"))
    assert len({case.cranes for case in cases}) == 4  # the two first cases share theirs
    assert cases[4].is_same_problem(cf.generate_case(15, seed=15002))


def test_the_page_opens_with_five_sentences_and_the_figure(finished):
    folder, study = finished
    title, *opening = (folder / "findings.md").read_text().split("\n\n")[:7]
    assert [" ".join(block.split()[1:]) for block in opening[:5]] == answer(study)
    assert all(". " not in text and text.endswith(".") for text in answer(study))
    assert all("`paper`" in text and "`terminal`" in text for text in answer(study)[:4])
    assert title.startswith("# ") and opening[5].endswith("(gap_by_size.svg)")
    assert "--cases 3 --large-cases 2 --readings" in (folder / "findings.md").read_text()


def test_intervals_are_over_cases_and_cover_both_ends_of_a_range(finished):
    folder, study = finished
    gaps = ((0.4, 0.5), (0.5, 0.6), (0.6, 0.7))
    cases = [
        with_figures(study.sizes[0], cfhi={"gap_at_least": low, "gap_at_most": high})
        for low, high in gaps
    ]
    half = 4.3027 * 0.1 / 3**0.5  # with two degrees of freedom, although there are six runs
    assert gap_of(cases, "cfhi").ends == pytest.approx((0.5 - half, 0.6 + half), abs=1e-4)
    assert (str(gap_of(cases, "cfhi")), gap_of(cases[:1], "cfhi").interval) == ("50–60%", "-")
    rows = list(csv.DictReader((folder / "sizes.csv").read_text().splitlines()))
    assert [row["cases"] for row in rows[::5]] == ["3", "2", "3", "2"]
    assert float(rows[5]["gap_at_least"]) < float(rows[5]["gap_at_most"])


@pytest.mark.parametrize("lead", [0.05, -0.05])
def test_the_words_follow_the_figures(finished, lead):
    _, study = finished
    cases = tuple(
        with_figures(
            replace(study.sizes[3], preset=preset),
            cfhi={"gap_at_least": 0.5, "gap_at_most": 0.5, "means": [100 * (1 - lead)] * 3},
            random={"gap_at_least": 0.5 + lead},
            **{rival: {"means": [100] * 3} for rival in PAPER_STRATEGIES[1:]},
        )
        for preset in study.design.presets
        for _ in range(10)
    )
    changed = replace(study, sizes=cases)
    assert f"by {100 * lead:+.1f} on the preset `paper`" in answer(changed)[2]
    assert against_random(changed)[1][0][4].startswith(f"{100 * lead:+.1f} ")
    verdicts = [claim.verdict for claim in claims(cases[:10], PAPER_STRATEGIES)]
    assert verdicts[:4] == ["holds" if lead > 0 else "fails"] * 3 + ["holds"]
    assert next(claims(cases[:7], PAPER_STRATEGIES)).verdict == "too few cases to tell"


def test_figures_more_than_a_quarter_from_table_3_stand_out(finished):
    _, study = finished
    means = [126.142 * 1.24, 104.157 * 1.26, 3.5e5 * 0.74]
    case = with_figures(study.sizes[3], cfhi={"means": means})
    row = beside_table3(replace(study, sizes=(case,)))[1][0]
    assert row == ["cfhi", 15, "126", "156 (+24%)", "104", "131 (+26%)", "350", "259 (-26%)"]
    assert [isinstance(cell, Bold) for cell in row[3::2]] == [False, True, True]


def test_a_reading_changes_what_it_names_and_has_files_of_its_own(finished):
    _, study = finished
    case, order = cf.read_case("paper-4"), range(4)
    usual, same, both = (
        np.array(cf.decode_order(own, order).values)
        for own in (case, Yard().applied_to(case), Yard(both_motors=True).applied_to(case))
    )
    assert (usual == same).all() and (both[:2] == usual[:2]).all() and both[2] > usual[2]
    assert len({tuple(result.against_table3[0]) for result in study.readings}) == len(READINGS)
    names = [task.name for task in Design((4, 15), 2, cases=2, readings=True).tasks()]
    assert len(set(names)) == len(names)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--cases 0", "cases must"),
        ("--large-cases 0", "large_cases must"),
        ("--preset paper --preset port", "port"),
        ("--sizes 4 --readings", "need one of its sizes"),
    ],
)
def test_a_wrong_design_is_refused(cli, options, message):
    status, output = cli("study", "-o", "out", *options.split())
    assert status == 2 and message in output
