"""The optimiser on a fake clock, where a task takes as long as the test says."""

import contextlib
import json
from types import SimpleNamespace

import numpy as np
import pytest

from gr_scma import design, load_codebook
from gr_scma._parallel.workers import Pool
from gr_scma.design.methods import max_mutual_information, optimize, power_imbalanced
from gr_scma.design.metrics import distances, search
from gr_scma.design.optimizer import clock, descent

HOUR = 3600.0


class Machine:
    """One worker. A task runs when it is awaited, and takes `costs[its name]`, or else 10 s."""

    def __init__(self):
        self.now, self.costs, self.awaited = 0.0, {}, []
        self.own_steps, self.is_in_task = [], False
        self.on_timeout = lambda task: None

    def submit(self, function, *arguments):
        def task():
            self.is_in_task = True
            try:
                return function(*arguments)
            finally:
                self.is_in_task = False

        def result(timeout=None):
            self.awaited.append(function.__name__)
            cost = self.costs.get(function.__name__, 10)
            if timeout is not None and cost > timeout:
                self.now += timeout
                self.on_timeout(task)
                raise TimeoutError
            self.now += cost
            return task()

        return SimpleNamespace(result=result, cancel=lambda: True)


@pytest.fixture
def machine(monkeypatch):
    machine, walk = Machine(), search._walk

    def counted_walk(tables, radius2, floor, most_users, steps, events):
        if not machine.is_in_task:
            machine.own_steps.append(steps)
        return walk(tables, radius2, floor, most_users, min(steps, 10**6), events)

    monkeypatch.setattr(search, "_walk", counted_walk)
    for module in (optimize, clock, descent):
        monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=lambda: machine.now))
    pool = contextlib.nullcontext(Pool(machine, lambda: 1))
    monkeypatch.setattr(optimize, "local_pool", lambda workers: pool)
    return machine


def ctrl_c(*_):
    raise KeyboardInterrupt


@pytest.mark.parametrize(
    ("objective", "slow"),
    [
        ("med", "least_distance"),
        ("med", "descend"),
        ("med", "relabelled"),
        ("awgn", "descend"),
        ("awgn", "_measured"),
        ("awgn", "_sample"),
    ],
)
def test_no_stage_outlasts_the_limit(machine, objective, slow):
    start = design.random_linear("3x3")
    machine.costs = {"least_distance": 80, "descend": 30 if objective == "awgn" else 5}
    machine.costs |= {"_measured": HOUR, slow: HOUR}
    book = design.optimize(objective=objective, start=start, ber=0.05, seconds=100)
    assert slow in machine.awaited
    assert machine.now <= 100
    assert not machine.own_steps
    assert np.array_equal(book.graph, start.graph)


@pytest.mark.parametrize("graph", ["6x15", "8x28"])
def test_the_command_on_a_large_graph_saves_a_codebook_in_time(machine, scma, tmp_path, graph):
    machine.costs = {"descend": HOUR}
    words = ("design", "optimize", "--graph", graph, "--seconds", 20, "--equal-powers", "--json")
    report = json.loads(scma(*words, "--out", tmp_path / "a.json").out)
    assert machine.now == 20
    assert max(machine.own_steps) <= distances.HASTY
    assert "no descent had time" in report["warnings"][-1]
    book = load_codebook(tmp_path / "a.json")
    assert np.array_equal(book.graph, design.factor_graph(graph))
    assert np.allclose((abs(book.codewords) ** 2).sum(1).mean(1), 1)


@pytest.mark.parametrize("objective", ["med", "awgn"])
def test_ctrl_c_in_the_first_descent_keeps_its_progress(machine, objective):
    machine.costs, machine.on_timeout = {"descend": HOUR}, ctrl_c
    at_once = design.optimize("3x4", objective=objective)

    def descend_then_ctrl_c(task):
        machine.now -= 100
        ctrl_c(task())

    machine.on_timeout = descend_then_ctrl_c
    later = design.optimize("3x4", objective=objective)
    assert at_once.origin["interrupted"]
    assert later.origin["interrupted"]
    assert design.med(later).value > 1.1 * design.med(at_once).value > 0


def test_a_constraint_is_not_given_up_for_lack_of_time(machine):
    machine.costs = {"descend": HOUR}
    with pytest.raises(ValueError, match=r"least_mpd = 1\.3 in time"):
        design.optimize(least_mpd=1.3)


def test_a_count_is_met_whatever_the_time(machine):
    machine.costs = {"descend": HOUR}
    book = design.optimize("3x3", objective="med", restarts=2, seconds=1)
    assert book.origin["effort"]["restarts"] == 2


def test_other_searches_keep_their_start_on_an_early_ctrl_c(monkeypatch):
    monkeypatch.setattr(power_imbalanced, "distance_bound", ctrl_c)
    monkeypatch.setattr(max_mutual_information.Objective, "__call__", ctrl_c)
    for method in (power_imbalanced.power_imbalanced, design.max_mutual_information):
        book = method()
        assert (book.origin["interrupted"], book.users) == (True, 6)
