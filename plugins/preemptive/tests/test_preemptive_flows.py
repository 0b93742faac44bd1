"""The flow rules against brute force and their plain definitions; pins and calendars in the search."""

from functools import partial
from itertools import pairwise
from random import Random

import pytest

import schedra as sd
from schedra.testing import as_python, brute_force, check_model, check_propagator, preemptive_model

CHECK, CAPACITIES, BOUNDS, EDGES = (
    f"preemptive.{name}" for name in ("flow-check", "flow-capacities", "flow-bounds", "edge-finding")
)
RULES = [CHECK, CAPACITIES, BOUNDS, EDGES]
SEEDS = range(40)


def alone(rule):
    return {"disable": "preemptive", "enable": rule}


def bounds_of(domain):
    return domain.start_min, domain.start_max, domain.end_min, domain.end_max


def machine(seed, *, calendars, mixed=False):
    """Present jobs of fixed size, each with the units of time that its calendar allows."""
    rng, model, allowed = Random(seed), sd.Model(), {}
    for _ in range(rng.randint(2, 4)):
        size, first, whole = rng.randint(1, 4), rng.randint(0, 6), mixed and bool(allowed) and rng.random() < 0.5
        last = first + size + rng.randint(1, 4)
        pauses = set(rng.sample(range(15), 3)) if calendars and not whole else set()
        intensity = sd.StepFunction((time, 100 * (time not in pauses)) for time in range(16)) if pauses else None
        job = model.interval_var(
            size=size, start=(first, last), end=(first, last), preemptive=not whole, intensity=intensity
        )
        allowed[job] = set(range(15)) - pauses
    model.add(sd.no_overlap(model.intervals))
    return model, allowed


def unit_demands(job, bounds, allowed):
    """For each unit of work, the times that it may take."""
    (est, lst, ect, lct), size = bounds, job.size[0]
    if job.preemptive:
        windows = [range(est, lst + 1), range(ect - 1, lct), *[range(est + 1, lct - 1)] * size][:size]
    else:
        windows = [*([time] for time in range(lst, ect)), *[range(est, lct)] * size][:size]
    return [allowed.intersection(window) for window in windows]


def most_matched(units):
    owners = {}

    def place(unit, seen):
        for time in units[unit] - seen:
            seen.add(time)
            if time not in owners or place(owners[time], seen):
                owners[time] = unit
                return True
        return False

    return sum(place(unit, set()) for unit in range(len(units)))


def shortfall(bounds, allowed):
    units = [unit for job in bounds for unit in unit_demands(job, bounds[job], allowed[job])]
    return len(units) - most_matched(units)


def fixpoints(rule, **kind):
    for seed in SEEDS:
        model, allowed = machine(seed, **kind)
        domains = model.propagate(**alone(rule))
        if domains.feasible:
            yield model, {job: bounds_of(domains[job]) for job in allowed}, allowed


@pytest.mark.parametrize("mixed", [False, True])
@pytest.mark.parametrize("rule", RULES)
def test_deductions_and_reasons_hold(rule, mixed):
    models = partial(preemptive_model, mixed=mixed, calendars=True)
    assert check_propagator(rule, models, seeds=range(6), sizes=(2, 3, 4), dives=12).reasons > 50


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_enforces_the_machine_alone(rule):
    for seed in range(8):
        rng = Random(seed)
        model = preemptive_model(rng, 3, calendars=seed % 2 == 0)
        model.minimize(sum(rng.choice((1, 1, -1)) * sd.end_of(job, 9) for job in model.intervals))
        check_model(model, workers=1, **alone(rule))


@pytest.mark.parametrize("calendars", [False, True])
def test_the_check_refutes_just_the_preemptive_machines_without_a_schedule(calendars):
    models = [machine(seed, calendars=calendars)[0] for seed in SEEDS]
    verdicts = [model.propagate(**alone(CHECK)).feasible for model in models]
    assert verdicts == [bool(brute_force(model)) for model in models]
    assert set(verdicts) == {False, True}


def test_what_the_check_lets_pass_on_a_mixed_machine_has_a_matching():
    shortfalls = [shortfall(bounds, allowed) for _, bounds, allowed in fixpoints(CHECK, calendars=True, mixed=True)]
    assert set(shortfalls) == {0}


@pytest.mark.parametrize("mixed", [False, True])
def test_capacities_leave_room_for_the_least_work_in_each_interval(mixed):
    binding = 0
    for model, bounds, allowed in fixpoints(CAPACITIES, calendars=True, mixed=mixed):
        points = sorted({time for est, _, _, lct in bounds.values() for time in (est, lct)})
        for job, (_, lst, ect, _) in bounds.items():
            for begin, end in pairwise(points):
                inside = sorted(allowed[job].intersection(range(begin, end)))
                if job.preemptive and (least := shortfall(bounds, allowed | {job: allowed[job] - set(inside)})):
                    binding += 1
                    assert lst <= inside[-least], as_python(model)
                    assert ect > inside[least - 1], as_python(model)
    assert binding > 10


def test_every_bound_left_on_a_mixed_machine_has_a_matching():
    tried = 0
    for model, bounds, allowed in fixpoints(BOUNDS, calendars=True, mixed=True):
        for job, (est, lst, ect, lct) in bounds.items():
            size = job.size[0]
            for extreme in (
                (est, est, ect, lct),
                (lst, lst, max(ect, lst + size), lct),
                (est, min(lst, ect - size), ect, ect),
                (est, lst, lct, lct),
            ):
                tried += 1
                assert not shortfall(bounds | {job: extreme}, allowed), as_python(model)
    assert tried > 100


def best_bounds(model, job):
    starts, ends = zip(*((one[job].start, one[job].end) for one in brute_force(model)), strict=True)
    return min(starts), max(starts), min(ends), max(ends)


@pytest.mark.parametrize("calendars", [False, True])
def test_flow_bounds_are_the_best_possible(calendars):
    found = list(fixpoints(BOUNDS, calendars=calendars))
    assert len(found) > 10
    for model, bounds, _ in found:
        assert bounds == {job: best_bounds(model, job) for job in bounds}, as_python(model)


def test_edge_finding_gives_the_same_earliest_ends_and_latest_starts():
    edges, flows = (
        [[bound[1:3] for bound in bounds.values()] for _, bounds, _ in fixpoints(rule, calendars=False)]
        for rule in (EDGES, BOUNDS)
    )
    assert edges == flows


@pytest.mark.parametrize(("rule", "bounds"), [(CHECK, (5, 5)), (CAPACITIES, (5, 5)), (BOUNDS, (3, 7)), (EDGES, (3, 7))])
@pytest.mark.usefixtures("unrelated_tasks")
def test_the_example_of_the_thesis(rule, bounds):
    """As in its figure B-6, the long job needs no one interval, yet cannot start after 3 or end before 7."""
    model = sd.Model()
    for first, last, size in ((0, 10, 5), (2, 4, 1), (4, 6, 1), (6, 8, 1)):
        model.interval_var(size=size, start=(first, last), end=(first, last), preemptive=True)
    model.add(sd.no_overlap(model.intervals))
    assert bounds_of(model.propagate(**alone(rule))[model.intervals[0]])[1:3] == bounds


@pytest.mark.parametrize("rule", RULES)
def test_long_durations_take_no_more_conflicts(rule):
    def solve(scale):
        model = sd.Model()
        days = sd.StepFunction((scale * hour, 100 * (hour % 8 == 0)) for hour in range(200) if hour % 8 in (0, 5))
        jobs = [
            model.interval_var(size=scale * size, preemptive=size != 4, intensity=days if size % 2 else None)
            for size in (3, 4, 6, 7)
        ]
        model.add(sd.no_overlap(jobs))
        model.minimize(sd.max_of(map(sd.end_of, jobs)) + sd.length_of(jobs[3]))
        return model.solve(workers=1, **alone(rule))

    small, large = solve(10), solve(10**9)
    assert large.objective == small.objective * 10**8
    assert large.stats["conflicts"] < 2000


def test_bounds_move_to_working_time():
    model = sd.Model()
    weeks = sd.StepFunction((168 * week + hour, 100 * (hour == 8)) for week in range(3000) for hour in (8, 48))
    first, second = (model.interval_var(size=50, start=(50, 2**38), preemptive=True, intensity=weeks) for _ in "ab")
    model.add([sd.no_overlap([first, second]), sd.end_before_start(first, second)])
    domains = model.propagate()
    assert (domains[first].start_min, domains[first].end_min, domains[second].end_min) == (176, 354, 532)
    assert domains[second].end_max == 168 * 2999 + 48
