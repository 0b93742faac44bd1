"""The closure: against the paper's definitions and examples, and against brute force."""

import re
import runpy
from dataclasses import dataclass, field
from itertools import pairwise, permutations
from pathlib import Path
from random import Random

import pytest

import schedra as sd
from schedra.model import LIMIT, NoOverlap, Sequencing, Timeline
from schedra.plugin import TRUE, Brancher, Rule, Strategy, hookimpl, native, negation
from schedra_modal_graph.events import GraphBrancher, GraphPropagator
from schedra_modal_graph.queries import (
    DIRECT_SUCCESSORS,
    INCOMPATIBLE,
    NEXT,
    POSSIBLE_NEXT,
    POSSIBLE_PREVIOUS,
    PREDECESSORS,
    SUCCESSORS,
    UNRANKED,
    ModalGraphs,
)

RULE = "modal-graph.closure"
ALONE = {"disable": "*", "enable": ["temporal", "arithmetic", "test", RULE]}


class Unenforced:
    @hookimpl
    def schedra_propagators(self):
        return [
            Rule("test.nothing", "", (NoOverlap, Sequencing, Timeline), lambda problem, resource: None, enforces=True)
        ]


def inspect(model, look, workers=1):
    """What `look(worker, graphs)` returns on each worker, with the closure alone at work."""
    seen = []

    class Looking:
        @hookimpl
        def schedra_strategies(self):
            return [Strategy("look", "", lambda worker: lambda: seen.append(look(worker, ModalGraphs(worker))))]

    model.solve(strategy="look", plugins=[Looking, Unenforced], workers=workers, **ALONE)
    return seen


@dataclass
class Graph:
    """Definition 1."""

    size: int
    optional: set = field(default_factory=set)
    successors: list = field(default_factory=list)
    nexts: list = field(default_factory=list)

    def sorts(self):
        """Definition 2."""
        lists = (permutation for count in range(self.size + 1) for permutation in permutations(range(self.size), count))
        return [profile for profile in lists if self.allows({v: place for place, v in enumerate(profile)})]

    def allows(self, place):
        return (
            all(v in place or v in self.optional for v in range(self.size))
            and all(place[v] < place[w] for v, w in self.successors if v in place and w in place)
            and all(place[v] + 1 == place[w] for v, w in self.nexts if v in place and w in place)
        )

    def model(self):
        model = sd.Model()
        tasks = [model.interval_var(size=1, optional=v in self.optional) for v in range(self.size)]
        sequence = model.sequence_var(tasks)
        model.add(sd.no_overlap(sequence, [[0] * self.size] * self.size))
        model.add(sd.before(sequence, tasks[v], tasks[w]) for v, w in self.successors)
        model.add(sd.previous(sequence, tasks[v], tasks[w]) for v, w in self.nexts)
        return model

    def closed(self):
        """A function that gives a set of a vertex in the closure."""

        def look(worker, graphs):
            assert worker.is_possible([])
            return {(kind, v): set(graphs.members(kind, v)) for kind in (*range(9), 10) for v in range(self.size)}

        (sets,) = inspect(self.model(), look)
        return lambda kind, v: sets[kind, v]


def assert_matches(graphs, sorts, exact, exact_orders):
    """Definitions 6 and 7. What the graph says must be true, and where it is `exact`, all that is true is said."""
    for v in range(graphs.size):
        sure, possible = all(v in sort for sort in sorts), any(v in sort for sort in sorts)
        assert graphs.contributes(v) == sure and graphs.may_contribute(v) >= possible
        assert not exact_orders or graphs.may_contribute(v) == possible
    for v, w in permutations(range(graphs.size), 2):
        gaps = {sort.index(w) - sort.index(v) for sort in sorts if v in sort and w in sort}
        assert not (graphs.has(INCOMPATIBLE, v, w) and gaps)
        if not gaps:
            assert not exact_orders or graphs.has(INCOMPATIBLE, v, w)
            continue
        after, ranked = min(gaps) > 0, min(gaps) > 0 or max(gaps) < 0
        assert graphs.has(SUCCESSORS, v, w) <= after and graphs.has(NEXT, v, w) <= (gaps == {1})
        assert graphs.has(POSSIBLE_NEXT, v, w) >= (1 in gaps)
        if exact_orders:
            assert (graphs.has(SUCCESSORS, v, w), graphs.has(UNRANKED, v, w)) == (after, not ranked)
        for kind, truth in ((NEXT, gaps == {1}), (POSSIBLE_NEXT, 1 in gaps), (DIRECT_SUCCESSORS, after and 1 in gaps)):
            assert not exact or graphs.has(kind, v, w) == truth
        for kind in range(0, UNRANKED, 2):
            assert graphs.has(kind, v, w) == graphs.has(kind + 1, w, v)


class RandomChanges(Brancher):
    """Applies the modifications of definition 8, and compares the graph with its sorts after each."""

    def __init__(self, worker, graphs, graph, rng):
        self.graphs, self.graph, self.rng, self.checks = graphs, graph, rng, 0
        presences = [worker.problem.task(interval).presence for interval in graphs.intervals]
        self.changes = [(presences[v], lambda one, v=v: v in one) for v in graph.optional]
        self.changes += [(negation(presences[v]), lambda one, v=v: v not in one) for v in graph.optional]
        self.changes += [
            (graphs.order(v, w), lambda one, v=v, w=w: v not in one or w not in one or one.index(v) < one.index(w))
            for v, w in permutations(range(graph.size), 2)
        ]
        self.sorts, self.made = graph.sorts(), []

    def decide(self):
        sorts = [sort for sort in self.sorts if all(allows(sort) for allows in self.made)]
        settled = all(self.graphs.contributes(v) or not self.graphs.may_contribute(v) for v in self.graph.optional)
        assert_matches(self.graphs, sorts, settled, settled or not self.graph.nexts)
        self.checks += 1
        choices = [change for change in self.changes if self.store.is_open(change[0]) and any(map(change[1], sorts))]
        if not choices:
            return TRUE
        literal, allows = self.rng.choice(choices)
        self.made.append(allows)
        return literal

    def undo(self, level):
        del self.made[level:]


def follow_random_changes(seed):
    rng = Random(seed)
    size, share = rng.randint(2, 5), rng.choice((0, 0.4, 0.8))
    pairs = list(permutations(range(size), 2))
    optional = {v for v in range(size) if rng.random() < share}
    graph = Graph(size, optional, rng.sample(pairs, rng.randint(0, size)), rng.sample(pairs, rng.randint(0, 2)))
    model = graph.model()
    model.maximize(model.integer_var(0, 2))  # so that there are three dives, with a way back between them

    def look(worker, graphs):
        assert worker.is_possible([]) == bool(graph.sorts())
        brancher = worker.adopt(RandomChanges(worker, graphs, graph, rng))
        while worker.active:
            worker.search(brancher, 0)
        return brancher.checks

    return inspect(model, look)[0]


def test_the_closure_follows_the_definitions_through_changes_and_backtracking():
    assert sum(map(follow_random_changes, range(50))) > 300


FIGURE_2_4 = Graph(6, {4}, [(0, 1), (0, 3), (1, 2), (3, 2), (3, 4), (2, 5), (4, 5)], [(1, 2)])


def test_examples_5_9_and_17():
    assert set(FIGURE_2_4.sorts()) == {(0, 3, 4, 1, 2, 5), (0, 3, 1, 2, 4, 5), (0, 3, 1, 2, 5)}
    sets = FIGURE_2_4.closed()
    assert sets(SUCCESSORS, 0) == {1, 2, 3, 4, 5} and sets(DIRECT_SUCCESSORS, 0) == sets(NEXT, 0) == {3}
    assert sets(SUCCESSORS, 3) == {1, 2, 4, 5} and sets(DIRECT_SUCCESSORS, 3) == {1, 4}
    assert sets(POSSIBLE_NEXT, 2) == {4, 5} and sets(UNRANKED, 2) == {4}


def test_example_10_has_incompatible_vertices_and_two_that_are_next():
    sets = Graph(4, {1, 2, 3}, [(2, 3)], [(0, 1), (0, 2)]).closed()
    assert sets(INCOMPATIBLE, 1) == {2} and sets(INCOMPATIBLE, 2) == {1} and sets(NEXT, 0) == {1, 2}
    assert sets(SUCCESSORS, 2) == {3} and sets(PREDECESSORS, 2) == {0}


def test_example_6_is_a_consistent_cycle():
    graph = Graph(3, {1, 2}, [(0, 1), (1, 2), (2, 0)])
    assert set(graph.sorts()) == {(0,), (0, 1), (2, 0)}
    assert graph.closed()(INCOMPATIBLE, 1) == {2}


def test_example_13_raises_its_events_on_each_worker_s_own_graph():
    class OneChange(Brancher):
        def __init__(self, graphs):
            self.graphs, self.events = graphs, None

        def decide(self):
            graphs = self.graphs
            if self.store.level == 0:
                graphs.mark()
                return graphs.order(1, 4)
            self.events = self.events or [
                graphs.gained(SUCCESSORS, 1, 0),
                graphs.has(DIRECT_SUCCESSORS, 1, 4),
                graphs.gained(NEXT, 2, 0),
                [graphs.gained(PREDECESSORS, 4, least) for least in (0, 2, 3)],
                graphs.lost(POSSIBLE_NEXT, 3, 0),
                graphs.lost(POSSIBLE_PREVIOUS, 1, 0),
                graphs.gained(SUCCESSORS, 0, 0),
                graphs.contribution_changed(4),
            ]
            raise StopIteration

    def look(worker, graphs):
        brancher = worker.adopt(OneChange(graphs))
        with pytest.raises(sd.PluginError):
            worker.search(brancher, 0)
        return brancher.events

    assert inspect(FIGURE_2_4.model(), look, workers=2) == [[4, False, 4, [1, 2, -1], 4, 4, -1, False]] * 2


@pytest.mark.usefixtures("unrelated_tasks")
def test_example_18_carries_transitions_along_a_path():
    model = sd.Model()
    tasks = [model.interval_var(size=10) for _ in range(3)]
    model.add(sd.no_overlap(model.sequence_var(tasks), [[0, 20, 60], [20, 0, 20], [60, 20, 0]]))
    model.add(sd.end_before_start(a, b) for a, b in pairwise(tasks))
    assert model.propagate(plugins=[Unenforced], **ALONE)[tasks[2]].start_min == 70


def next_sets(worker, graphs):
    worker.is_possible([])
    return [graphs.members(NEXT, v) for v in range(graphs.size)]


@pytest.mark.parametrize("count", [3, 70])
def test_example_19_finds_that_a_chain_is_sequenced(count):
    model = sd.Model()
    tasks = [model.interval_var(size=10) for _ in range(count)]
    model.add(sd.no_overlap(tasks))
    model.add(sd.end_before_start(a, b) for a, b in pairwise(tasks))
    assert inspect(model, next_sets) == [[*([v] for v in range(1, count)), []]]


@pytest.mark.parametrize(("optional", "expected"), [(False, [[1], []]), (True, [[], []])])
def test_a_path_through_another_machine_counts_if_it_is_sure(optional, expected):
    model = sd.Model()
    a, b, between = (model.interval_var(size=3, optional=one) for one in (False, False, optional))
    model.add([sd.no_overlap([a, b]), sd.end_before_start(a, between), sd.end_before_end(between, b, -5)])
    assert inspect(model, next_sets) == [expected]


def test_windows_near_the_limit_of_values_give_an_order():
    model = sd.Model()
    tasks = [model.interval_var(size=LIMIT // 4, end=(0, due)) for due in (LIMIT, LIMIT // 4)]
    model.add(sd.no_overlap(tasks))
    assert inspect(model, next_sets) == [[[], [0]]]


def test_a_wide_machine_has_one_whole_graph():
    model = sd.Model()
    tasks = [model.interval_var(size=1) for _ in range(200)]
    model.add([sd.no_overlap(tasks), *(sd.end_before_start(a, b) for a, b in pairwise(tasks))])
    assert inspect(model, next_sets) == [[*([v] for v in range(1, 200)), []]]


@native
class Counting(GraphPropagator):
    """Forbids a third successor."""

    def when_successors(self, v: int, w: int) -> bool:
        return self.graphs.count(SUCCESSORS, v) < 3 or self.fail(0)

    def explain(self, literal: int, note: int, event: int) -> None:
        for v in range(self.graphs.size):
            for w in range(self.graphs.size):
                if v != w and self.store.held_at(self.graphs.order(v, w), event):
                    self.store.because(self.graphs.order(v, w))


@pytest.mark.parametrize(("count", "status"), [(3, "feasible"), (4, "infeasible")])
def test_a_compiled_propagator_is_called_back(count, status):
    class Mine:
        @hookimpl
        def schedra_propagators(self):
            return [Rule("test.counting", "", sd.Model, lambda problem, _: problem.add(Counting(problem)))]

    model = sd.Model()
    model.add(sd.no_overlap([model.interval_var(size=1) for _ in range(count)]))
    assert model.solve(plugins=[Mine], workers=1, **ALONE).status == status


def test_example_13_calls_a_brancher_back():
    class OneChange(GraphBrancher):
        def when_successors(self, v, w):
            self.events.add(("successor", v, w))
            return True

        def when_possible_next(self, v, w):
            self.events.add(("not next", v, w))
            return True

        def choose(self):
            if self.store.level > 0:
                raise StopIteration
            self.events.clear()
            return self.graphs.order(1, 4)

    def look(worker, graphs):
        brancher = OneChange(worker)
        brancher.events = set()
        with pytest.raises(sd.PluginError):
            worker.search(worker.adopt(brancher), 0)
        return brancher.events

    for events in inspect(FIGURE_2_4.model(), look, workers=2):
        assert {event for event in events if event[0] == "successor"} == {("successor", 1, 4), ("successor", 2, 4)}
        assert {("not next", 3, 4), ("not next", 4, 1)} <= events


def test_the_strategy_in_the_readme_works(tmp_path):
    readme = (Path(__file__).parents[1] / "README.md").read_text()
    (example,) = (block for block in re.findall(r"```python\n(.*?)```", readme, re.DOTALL) if "ModalGraphs" in block)
    (tmp_path / "follow_up.py").write_text(example)
    assert runpy.run_path(str(tmp_path / "follow_up.py"))["result"].stats["propagators"][RULE]["prunings"] > 0
