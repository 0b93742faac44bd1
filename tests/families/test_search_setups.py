"""The dispatcher and the local search, without the help of any other search."""

import csv
from itertools import pairwise, permutations
from pathlib import Path
from random import Random

import numpy as np
import pytest

import schedra as sd
from schedra.plugin import ScheduleView, Strategy, entry, hookimpl
from schedra_search.dispatch.first_schedule import FirstSchedule
from schedra_search.tabu import prepare_tabu, tactic
from schedra_search.tabu.graph import Graph
from schedra_search.tabu.shop import Shop
from schedra_search.tabu.tactic import local_search
from schedra_search.tabu.tour import Tour
from schedra_search.tabu.walk import Walk

INSTANCES = Path(__file__).parents[3] / "shared" / "instances"
needs_instances = pytest.mark.skipif(not INSTANCES.exists(), reason="needs the shared instances")


def solve_with(model, prepare):
    class Part:
        @hookimpl
        def schedra_strategies(self):
            return [Strategy("part", "", prepare)]

    return model.solve(workers=1, strategy="part", plugins=[Part])


def dispatched(model):
    return solve_with(model, lambda worker: FirstSchedule(worker).propose)


def improved(model, steps, prepare_step=prepare_tabu):
    """The result of the dispatcher and so many steps, and whether each proposal of the steps was taken."""
    verdicts = []

    def prepare(worker):
        first, step, propose = FirstSchedule(worker), prepare_step(worker), worker.propose

        def run():
            first.propose()
            worker.propose = lambda literals, repair: verdicts.append(propose(literals)) or verdicts[-1]
            for _ in range(steps):
                if worker.active:
                    step()

        return run

    return solve_with(model, prepare), verdicts


def matrix(rng, types, longest=30):
    return [[rng.choice((0, rng.randint(0, longest))) for _ in range(types)] for _ in range(types)]


def random_shop(rng, jobs=5, machines=3):
    """With options, lengths of 0, releases, delays and all kinds of setups. The relations suit the order of jobs."""
    model, loads, ends, flexible = sd.Model(), [[] for _ in range(machines)], [], rng.random() < 0.5
    for _ in range(jobs):
        steps = []
        for _ in range(rng.randint(1, 3)):
            start, sizes = (rng.choice((0, rng.randint(-9, 20))), 10_000), (0, 0, *range(1, 9))
            if flexible and rng.random() < 0.6:
                options = [model.interval_var(size=rng.choice(sizes), optional=True) for _ in range(2)]
                steps.append(model.interval_var(start=start))
                model.add(sd.alternative(steps[-1], options))
            else:
                options = [model.interval_var(size=rng.choice(sizes), start=start)]
                steps += options
            for option, load in zip(options, rng.sample([*loads, []], len(options)), strict=True):
                load.append(option)
        kinds = (sd.end_before_start, sd.end_before_start, sd.start_before_start)
        model.add(rng.choice(kinds)(a, b, rng.choice((0, 3))) for a, b in pairwise(steps))
        ends += [sd.end_of(steps[-1]) + rng.choice((0, 5))] * (not ends or rng.random() < 0.8)
    for load in filter(None, loads):
        sequence = model.sequence_var(load, [rng.randrange(3) for _ in load])
        startup = rng.choice((None, [rng.randint(0, 15) for _ in range(3)]))
        model.add(sd.no_overlap(sequence, matrix(rng, 3), direct=rng.random() < 0.5, startup=startup))
        if len(load) > 2 and not flexible:
            k = rng.randrange(len(load) - 1)
            relations = [
                sd.first(sequence, load[0]),
                sd.last(sequence, load[-1]),
                sd.before(sequence, load[k], load[-1]),
            ]
            relations += [sd.previous(sequence, load[k], load[k + 1])] * (load is loads[0])
            model.add(relation for relation in relations if rng.random() < 0.3)
    model.minimize(sd.max_of(ends))
    return model


def salesman(distances, length, by_costs=False):
    model, cities = sd.Model(), [*range(len(distances)), 0]
    visits = [model.interval_var(size=length) for _ in cities]
    route = model.sequence_var(visits, cities)
    model.add([sd.first(route, visits[0]), sd.last(route, visits[-1])])
    if by_costs:
        model.add(sd.no_overlap(route))
        steps = zip(distances, visits, strict=False)
        model.minimize(sum(sd.element(row, sd.type_of_next(route, visit)) for row, visit in steps))
    else:
        model.add(sd.no_overlap(route, distances, direct=True))
        model.minimize(sd.end_of(visits[-1]) - length * len(visits))
    return model


@pytest.fixture
def short_slices(monkeypatch):
    monkeypatch.setattr(tactic, "SLICE", 20_000)


@pytest.mark.parametrize("direct", [True, False])
def test_the_dispatcher_keeps_types_together(direct):
    rng, model = Random(0), sd.Model()
    jobs = [model.interval_var(size=5) for _ in range(60)]
    setups = [[rng.randint(20, 30) * (a != b) for a in range(4)] for b in range(4)]
    sequence = model.sequence_var(jobs, [k % 4 for k in range(60)])
    model.add(sd.no_overlap(sequence, setups, direct=direct, startup=[9, 9, 2, 9]))
    result = dispatched(model)
    types = [sequence.type_of[one] for one in result[sequence]]
    assert (types[0], result[result[sequence][0]].start) == (2, 2)
    assert sum(a != b for a, b in pairwise(types)) == 3


def test_the_dispatcher_does_not_wait_for_a_setup_that_was_bridged():
    model = sd.Model()
    jobs = [model.interval_var(size=1) for _ in range(3)]
    model.add(sd.no_overlap(jobs, [[0, 1, 900], [900, 0, 1], [900, 900, 0]], direct=True, startup=[0, 900, 900]))
    result = dispatched(model)
    assert [result[job].start for job in jobs] == [0, 2, 4]


def test_a_chain_waits_for_what_its_links_need():
    model = sd.Model()
    a, b, c, elsewhere = (model.interval_var(size=2, start=(earliest, 99)) for earliest in (0, 0, 5, 0))
    sequence = model.sequence_var([a, b, c])
    model.add([sd.no_overlap(sequence), sd.previous(sequence, a, b)])
    model.add([sd.end_before_start(c, elsewhere), sd.end_before_start(elsewhere, b)])
    assert dispatched(model)[sequence] == [c, a, b]


@pytest.mark.usefixtures("short_slices")
def test_random_shops_are_dispatched_and_brought_to_their_optimum():
    optimal = proposals = 0
    for seed in range(40):
        model = random_shop(Random(seed))
        result, verdicts = improved(model, 20)
        assert result.objective is not None and all(verdicts), seed
        optimal += result.objective == model.solve(workers=1, strategy="chronological").objective
        proposals += len(verdicts)
    assert optimal >= 38 and proposals >= 20


@pytest.mark.parametrize("seed", range(20))
def test_moves_leave_the_graph_as_a_fresh_one_would_be(seed):
    shop = Shop(ScheduleView(random_shop(Random(seed), jobs=9)))
    graph, fresh = Graph(shop), Graph(shop)
    graph.order[:], graph.choice[:] = range(graph.count), shop.first_option[:-1]
    assert entry(graph, "load")()
    walk, tied = Walk(graph, seed), graph.locked != 0
    settled = graph.next[tied]
    entry(walk, "begin")(50, 10**6, 3)
    for _ in range(150):
        entry(walk, "run")(1)
        fresh.order[:], fresh.choice[:] = graph.order, graph.choice
        assert entry(fresh, "load")()
        assert (graph.rank[shop.arcs[:, 0]] < graph.rank[shop.arcs[:, 1]]).all()
        assert np.array_equal([graph.next, graph.end, graph.tail], [fresh.next, fresh.end, fresh.tail])
        assert graph.makespan == fresh.makespan == (graph.end - graph.length + graph.tail)[: graph.count].max()
        assert np.array_equal(graph.next[tied], settled)


@pytest.mark.parametrize("seed", range(5))
def test_a_tour_knows_its_cost_and_keeps_its_locks(seed):
    rng = np.random.default_rng(seed)
    kind, costs, locked = rng.integers(0, 25, 60), rng.integers(-50, 100, (25, 25)), (rng.random(60) < 0.2) * 1
    tour = Tour(kind, costs, locked, seed)
    tour.ring[:] = range(60)
    entry(tour, "begin")()
    first = tour.value
    entry(tour, "run")(30_000)
    for ring, value in ((tour.ring, tour.value), (tour.best_ring, tour.best)):
        assert sorted(ring) == list(range(60))
        assert costs[kind[ring], kind[np.roll(ring, -1)]].sum() == value < first
        assert ((np.roll(ring, -1) - ring) % 60 == 1)[locked[ring] == 1].all()


@pytest.mark.usefixtures("short_slices")
@pytest.mark.parametrize(("length", "by_costs"), [(0, False), (1, False), (0, True), (1, True)])
def test_small_tours_against_all_orders(length, by_costs):
    for seed in range(3):
        distances = matrix(Random(seed), 7, 99)
        best = min(sum(distances[a][b] for a, b in pairwise((0, *order, 0))) for order in permutations(range(1, 7)))
        result, verdicts = improved(salesman(distances, length, by_costs), 5)
        assert (result.objective, all(verdicts)) == (best, True)


def test_one_machine_with_setups_between_all_pairs():
    for seed in range(5):
        rng, model = Random(seed), sd.Model()
        jobs = [model.interval_var(size=rng.randint(0, 3)) for _ in range(6)]
        model.add(sd.no_overlap(jobs, matrix(rng, 6)))
        model.minimize(sd.max_of(map(sd.end_of, jobs)))
        assert improved(model, 20)[0].objective == model.solve(workers=1, strategy="chronological").objective


@needs_instances
def test_bays29():
    with (INSTANCES / "tours/bays29.csv").open() as file:
        distances = [list(map(int, row)) for row in csv.reader(file)]
    assert improved(salesman(distances, 0), 3)[0].objective == 2020


@needs_instances
@pytest.mark.parametrize(("name", "reached"), [("jobshop/ft10.txt", 960), ("flexible/mk01.fjs", 40)])
def test_plain_shops(name, reached):
    assert improved(sd.read(INSTANCES / name), 15, tactic.local_search)[0].objective <= reached


@pytest.mark.parametrize(
    "spoil",
    [
        lambda model, a, b: model.add(sd.end_at_start(a, b)),
        lambda model, a, b: model.add(sd.start_before_start(a, b, -5)),
        lambda model, a, b: model.add(sd.no_overlap([a, model.interval_var(size=1)])),
        lambda model, a, b: model.add(sd.pulse(a, 1) + sd.pulse(b, 1) <= 1),
        lambda model, a, b: model.interval_var(size=1, optional=True),
    ],
)
def test_it_runs_beside_what_it_cannot_describe(spoil):
    model = sd.Model()
    a, b = (model.interval_var(size=2, end=(0, 50)) for _ in range(2))
    model.add([sd.no_overlap([a, b], [[0, 1], [2, 0]]), sd.start_of(b) > 3, sd.end_of(b) <= 30])
    model.minimize(sd.end_of(a))
    spoil(model, a, b)
    steps = []
    solve_with(model, lambda worker: steps.append(prepare_tabu(worker)) or (lambda: None))
    assert callable(steps[0])


@pytest.mark.parametrize("cost", [lambda a, b: sd.end_of(a) + sd.end_of(b), lambda a, b: -sd.end_of(a)])
def test_it_says_why_it_declines_an_objective(cost):
    model = sd.Model()
    a, b = (model.interval_var(size=2, end=(0, 50)) for _ in range(2))
    model.add(sd.no_overlap([a, b], [[0, 1], [2, 0]]))
    model.minimize(cost(a, b))
    assert "neither a makespan" in model.solve(workers=1).stats["tactics"]["search.tabu"]["reason"]


@pytest.mark.parametrize("seed", range(25))
def test_windows_of_a_large_shop_join_into_schedules(seed, monkeypatch):
    monkeypatch.setattr("schedra_search.tabu.tactic.LARGEST_WHOLE", 0)
    monkeypatch.setattr("schedra_search.tabu.sweeps.SMALLEST", 5)
    monkeypatch.setattr("schedra_search.tabu.sweeps.LARGEST", 15)
    model = random_shop(Random(seed), jobs=14)
    result, verdicts = improved(model, 40, local_search)
    assert all(verdicts)
    assert result.objective <= dispatched(model).objective


def test_windows_shorten_a_shop(monkeypatch):
    monkeypatch.setattr("schedra_search.tabu.tactic.LARGEST_WHOLE", 0)
    monkeypatch.setattr("schedra_search.tabu.sweeps.SMALLEST", 20)
    monkeypatch.setattr("schedra_search.tabu.sweeps.LARGEST", 40)
    models = [random_shop(Random(seed), jobs=40) for seed in range(3)]
    after, before = (improved(model, 100, local_search)[0] for model in models), map(dispatched, models)
    assert sum(one.objective for one in after) < 0.95 * sum(one.objective for one in before)
