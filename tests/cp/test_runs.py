"""Parts, rounds and workers: a proof may be split, stopped and resumed at any moment."""

import json
import math
import random
import signal
from dataclasses import replace

import numpy as np
import pytest
from distributed import LocalCluster

import cranefront as cf
from cranefront.cp import algorithm, clause_proof, engine
from cranefront.cp.parts import OpenParts, Part
from cranefront.cp.routes import engine as route_engine
from cranefront.plumbing.watch import Watch
from cranefront.problem import proof
from cranefront.problem.proof import ProofRequest
from tests.support import bounds_hold, bundled_front, matches, same_front, start_command, wait_until


@pytest.fixture
def short_turns(monkeypatch):
    monkeypatch.setattr(engine, "CONFLICTS", 3)
    monkeypatch.setattr(clause_proof, "CONFLICTS_OF_A_PART", 6)
    monkeypatch.setattr(route_engine, "WORK", 20)


def holds(part, values, crane_of):
    return all(values < part.zone) and all((crane_of[s] == k) == on for s, k, on in part.cranes)


def test_a_schedule_stays_in_an_open_part_until_a_corner_accounts_for_it():
    """Answers come late, as they do from workers, and the parts are saved and read in between."""
    for seed in range(20):
        rng = random.Random(seed)
        left = [
            (np.array(rng.choices(range(9), k=3)), rng.choices(range(3), k=3)) for _ in range(12)
        ]
        parts, handed_out = OpenParts([0, 1, 2], [Part((math.inf,) * 3)]), []
        while len(parts):
            handed_out += rng.choices(list(parts), k=2 - len(handed_out))
            part = handed_out.pop(rng.randrange(2))
            inside = [values for values, cranes in left if holds(part, values, cranes)]
            if rng.random() < 0.2 and len(part.cranes) < 3 and part in parts:
                parts.branch(part, len(part.cranes), rng.randrange(3))
            elif inside:
                parts.account_for((corner := rng.choice(inside)).astype(float))
                left = [schedule for schedule in left if any(schedule[0] < corner)]
            else:
                parts.refute(part)
            saved = list(OpenParts.parts_in(json.loads(json.dumps(parts.to_list()))))
            assert saved == list(parts)
            assert all(any(holds(part, *schedule) for part in saved) for schedule in left)


@pytest.mark.parametrize("first", algorithm.ENGINES)
def test_every_saved_front_is_true_and_resumes(first, short_turns, monkeypatch):
    monkeypatch.setattr(proof.Saver, "save_if_due", lambda self: saves.append(self._snapshot()))
    request, exact, saves = ProofRequest(cf.read_case("paper-4")), bundled_front("paper-4"), []
    assert same_front(algorithm.cp_front(request, engines=(first,)).values, exact)
    split = [
        front
        for front in saves
        if any(cranes for _, cranes in front.progress["parts"]) or front.progress["assignments"][1:]
    ]
    some = [*saves[:: len(saves) // 3], split[0], split[-1], saves[-1]]
    assert any(front.run["proven_resolution"] for front in some)
    for front in some:
        assert front.status == "partial" and bounds_hold(front.bounds, exact)
        if resolution := front.run["proven_resolution"]:
            assert matches(front.values, exact, resolution)
        resumed = algorithm.cp_front(replace(request, resume=front), engines=(first,))
        assert same_front(resumed.values, exact)
    # Release 0.2.0 saved no assignments.
    progress = {key: value for key, value in split[-1].progress.items() if key != "assignments"}
    older = replace(request, resume=replace(split[-1], progress=progress))
    assert same_front(algorithm.cp_front(older, engines=("routes",)).values, exact)


def test_both_engines_take_turns_in_one_proof(short_turns, monkeypatch):
    monkeypatch.setattr(algorithm, "HEAD_START", 0)
    front = algorithm.cp_front(ProofRequest(cf.read_case("paper-5"), workers=2))
    assert same_front(front.values, bundled_front("paper-5"))
    assert front.run["nodes"] and front.run["conflicts"]


@pytest.mark.parametrize("reports", [1, 15, 40])
def test_a_stopped_proof_is_partial_and_its_bounds_are_true(reports):
    seen = []

    def count(*_):
        seen.append(None)
        if len(seen) == reports:
            watch.interrupt()

    watch = Watch(progress=count)
    front = algorithm.cp_front(ProofRequest(cf.read_case("paper-6"), watch=watch))
    assert front.status == "partial" and bounds_hold(front.bounds, bundled_front("paper-6"))


def test_several_workers_prove_the_same_front(short_turns):
    front = algorithm.cp_front(ProofRequest(cf.read_case("paper-4"), workers=3))
    assert front.status == "complete" and same_front(front.values, bundled_front("paper-4"))


def test_a_local_cluster_proves_the_same_front():
    options = {"dashboard_address": None, "host": "127.0.0.1", "protocol": "tcp"}
    with LocalCluster(n_workers=1, threads_per_worker=2, processes=False, **options) as local:
        front = cf.exact_front("paper-3", method="cp", scheduler=local.scheduler_address)
    assert front.status == "complete" and same_front(front.values, bundled_front("paper-3"))


def test_a_time_limit_leaves_a_file_that_cp_resumes(tmp_path):
    options = {"method": "cp", "output": tmp_path / "front.csv", "workers": 1}
    assert cf.exact_front("paper-4", time_limit=0, **options).status == "partial"
    front = cf.exact_front("paper-4", resume=True, **options)
    assert front.status == "complete" and same_front(front.values, bundled_front("paper-4"))


def test_cp_resumes_after_ctrl_c_and_kill(tmp_path):
    path, exact = tmp_path / "front.json", bundled_front("paper-6")
    path.touch()
    for stop, status, more in ((signal.SIGINT, 130, []), (signal.SIGKILL, -9, ["--resume"])):
        earlier = path.read_bytes()
        process = start_command("exact", "paper-6", "-o", path, "--method=cp", "--workers=1", *more)
        wait_until(lambda earlier=earlier: path.read_bytes() != earlier)
        process.send_signal(stop)
        output, _ = process.communicate(timeout=120)
        assert process.returncode == status and "Traceback" not in output
        assert bounds_hold(cf.read_front(path).bounds, exact)
    front = cf.exact_front("paper-6", method="cp", output=path, resume=True, workers=1)
    assert front.status == "complete" and same_front(front.values, exact)
