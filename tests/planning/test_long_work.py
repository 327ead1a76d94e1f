import subprocess
import sys
from dataclasses import replace
from itertools import count

import pytest

from cjrp import read_items, solve
from cjrp.files.samples import samples
from cjrp.planning import pace
from cjrp.planning.exploration import Exploration
from cjrp.planning.problem import problem_for
from cjrp.planning.service import service_sentence
from cjrp.planning.setup import Setup


@pytest.fixture
def uncertain():
    items = read_items(samples()[0].path)
    items = replace(items, frame=items.frame.assign(demand_std=150.0))
    conditions = Setup().updated({"major_cost": 200, "budget": 20_000, "service_level": 0.95}).conditions
    return solve(problem_for(items, conditions), "exact"), items, conditions


def test_more_service_costs_more(uncertain):
    plan, items, conditions = uncertain
    found = Exploration(*uncertain, seconds=1e6)
    found.work()
    table = found.service_table().set_index("target")
    assert table.index.tolist() == [0.8, 0.85, 0.9, 0.95, 0.98, 0.99]
    assert table["total_cost"].is_monotonic_increasing
    extra = solve(items.to_problem(200, 20_000, service_level=0.98), "exact").total_cost - plan.total_cost
    assert f"from 95% to 98% costs {extra:.0f} more" in service_sentence(found.service_table(), conditions)
    assert not found.findings


def test_slow_solves_leave_points_out_and_keep_the_time_limit(uncertain, monkeypatch):
    solves, quick_proof = [], pace.quick_proof
    monkeypatch.setattr(pace, "perf_counter", lambda: float(len(solves)))  # each solve takes a second
    monkeypatch.setattr(pace, "quick_proof", lambda *args: solves.append(1) or quick_proof(*args[:3]))
    found = Exploration(*uncertain, seconds=10)
    found.work()
    assert 6 <= len(solves) <= 11
    assert found.findings[0].kind == "what_if_time_limit"
    assert "more budget saves" in found.curve.sentence()
    assert len(found.rows) == 21


def test_stop_ends_the_exploration(uncertain):
    calls = count()
    found = Exploration(*uncertain, seconds=1e6)
    found.work(cancelled=lambda: next(calls) > 10)
    assert (found.rows, [each.kind for each in found.findings]) == ([], ["what_if_stopped"])


def test_the_experiments_workers_end_with_a_killed_parent():
    script = "from cjrp.planning.experiment import run_trials\nfor _ in run_trials(): print(flush=True)"
    with subprocess.Popen(
        [sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as parent:
        assert parent.stdout.readline()
        parent.kill()
        parent.communicate(timeout=60)  # the workers share the pipe, so it ends only when they all have
