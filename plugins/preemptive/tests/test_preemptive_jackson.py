"""The dispatcher against Jackson's rule over unit slots, and the local search as a tactic."""

from random import Random

import pytest

import schedra as sd
from schedra.plugin import Strategy, entry, hookimpl
from schedra_preemptive.jackson import prepare_jackson
from schedra_preemptive.jackson.annealing import Annealing
from schedra_preemptive.jackson.dispatch import Dispatcher
from schedra_preemptive.jackson.shop import shop_of


def run(model, action):
    """Solve with `action(worker)` as the whole search. Returns the result, and what the action returned."""
    answers = []

    class Plugin:
        @hookimpl
        def schedra_strategies(self):
            return [Strategy("test.only", "", lambda worker: lambda: answers.append(action(worker)))]

    return model.solve(workers=1, plugins=[Plugin], strategy="test.only"), answers[0]


def five_turns(worker):
    step = prepare_jackson(worker)
    for _ in range(5):
        step()


def random_shop(rng, scale=1):
    """With releases, delays, tails, forks, and operations without work, without a machine, or that cost nothing."""
    model, machines = sd.Model(), [[], [], []]
    for index in range(rng.randint(3, 14)):
        size, free = rng.choice((0, 1, 2, 3, 5, 8)) if index else 3, index and rng.random() < 0.15
        start = (rng.choice((0, 0, -3, 4)) * scale, sd.model.LIMIT)
        task = model.interval_var(start=start, size=size * scale, preemptive=not free or rng.random() < 0.5)
        for earlier in rng.sample(model.intervals[:index], min(index, rng.choice((0, 1, 1, 2)))):
            model.add(sd.end_before_start(earlier, task, rng.choice((0, 0, 2)) * scale))
        if not free:
            rng.choice(machines).append(task)
    model.add(sd.no_overlap(tasks) for tasks in machines if tasks)
    counted = rng.sample(model.intervals, rng.randint(1, len(model.intervals)))
    model.minimize(sd.max_of(sd.end_of(one) + rng.choice((0, 0, 3, -2)) * scale for one in counted))
    return model


def job_shop(rng, jobs, machines):
    model, users, ends = sd.Model(), [[] for _ in range(machines)], []
    for _ in range(jobs):
        steps = [model.interval_var(size=rng.randint(1, 99), preemptive=True) for _ in users]
        model.add(map(sd.end_before_start, steps, steps[1:]))
        for step, tasks in zip(steps, rng.sample(users, machines), strict=True):
            tasks.append(step)
        ends.append(sd.end_of(steps[-1]))
    model.add(map(sd.no_overlap, users))
    model.minimize(sd.max_of(ends))
    return model


def slot_by_slot(shop, priority):
    left, start, end, now = shop.size.tolist(), {}, {}, min(shop.head)
    while len(end) < len(left):
        waiting = {target for source, target, delay in shop.arcs if source not in end or end[source] + delay > now}
        ready = [one for one in range(len(left)) if one not in {*end, *waiting} and shop.head[one] <= now]
        if empty := [one for one in ready if not left[one]]:
            start[empty[0]] = end[empty[0]] = now
            continue
        for one in {shop.machine[one]: one for one in sorted(ready, key=priority.__getitem__)}.values():
            start.setdefault(one, now)
            left[one] -= 1
            if not left[one]:
                end[one] = now + 1
        now += 1
    return start, end


def test_dispatching_follows_the_priorities_and_a_derivation_is_never_longer():
    shorter = 0
    for seed in range(80):
        rng = Random(seed)
        shop = run(random_shop(rng), lambda worker: shop_of(worker.problem.view))[1]
        forward, backward = Dispatcher(shop), Dispatcher(shop.mirrored())
        forward.priority[:] = rng.sample(range(forward.count), forward.count)
        entry(forward, "run")()
        assert (dict(enumerate(forward.start)), dict(enumerate(forward.end))) == slot_by_slot(shop, forward.priority)
        backward.priority[:] = forward.release
        entry(backward, "run")()
        assert backward.makespan <= forward.makespan
        shorter += backward.makespan < forward.makespan
    assert shorter >= 10


@pytest.mark.parametrize("scale", [1, 2**30])
def test_alone_it_finds_the_optimum_of_a_small_shop(scale):
    for seed in range(15):
        model = random_shop(Random(seed), scale)
        optimum = random_shop(Random(seed)).solve(workers=1).objective
        assert run(model, lambda worker: prepare_jackson(worker)())[0].objective == optimum * scale


def test_it_improves_on_dispatching():
    model = job_shop(Random(1), 15, 15)
    search = Annealing(run(model, lambda worker: shop_of(worker.problem.view))[1], seed=0)
    entry(search, "restart")()
    assert run(model, five_turns)[0].objective < 0.92 * search.best


def test_a_deadline_that_it_does_not_see_still_holds():
    model = sd.Model()
    urgent, long = model.interval_var(size=2, end=(0, 2), preemptive=True), model.interval_var(size=5, preemptive=True)
    model.add(sd.no_overlap([urgent, long]))
    model.minimize(sd.end_of(long))
    assert run(model, five_turns)[0].objective == 7


STRANGERS = {
    "optional": lambda model, a, b: model.interval_var(size=1, optional=True),
    "elastic": lambda model, a, b: model.interval_var(size=(1, 2), preemptive=True),
    "mixed": lambda model, a, b: model.add(
        sd.no_overlap([model.interval_var(size=2), model.interval_var(size=2, preemptive=True)])
    ),
    "two machines": lambda model, a, b: model.add(sd.no_overlap([a, b])),
    "calendar": lambda model, a, b: model.add(sd.forbid_extent(a, sd.StepFunction([(5, 100)]))),
    "maximal lag": lambda model, a, b: model.add(sd.start_before_end(b, a, -500)),
}


@pytest.mark.parametrize("change", STRANGERS)
def test_it_proposes_beside_what_it_does_not_understand(change):
    model = sd.Model()
    a, b = (model.interval_var(size=3, preemptive=True) for _ in range(2))
    model.add([sd.no_overlap([a, b]), sd.end_before_start(a, b)])
    STRANGERS[change](model, a, b)
    model.minimize(sd.end_of(b))
    assert run(model, five_turns)[0].objective == model.solve(workers=1).objective
