"""The elastic rules against brute force, against their definitions, and on the thesis's examples."""

from random import Random

import pytest
from attrs import define, evolve

import schedra as sd
from schedra.model import Capacity
from schedra.plugin import Rule, hookimpl
from schedra.testing import as_python, capacity_model, check_model, check_propagator
from schedra_cumulative.energetic.energy import posting
from schedra_cumulative.energetic.envelope import Envelope
from schedra_cumulative.energetic.partially_elastic import PartiallyElastic

FULLY, PARTIALLY = RULES = "cumulative.fully-elastic", "cumulative.partially-elastic"


class Unenforced:
    @hookimpl
    def schedra_propagators(self):
        return [Rule("test.nothing", "", Capacity, lambda problem, resource: None, enforces=True)]


def alone(model, rule):
    return model.propagate(disable="*", enable=["temporal", "arithmetic", "test", rule], plugins=[Unenforced])


@define
class Job:
    """In the thesis's letters: release date, deadline, least length and demand."""

    r: int
    d: int
    p: int
    c: int
    longest: int
    present: bool | None
    lst: int
    ect: int

    def mirror(self):
        self.r, self.d, self.lst, self.ect = -self.d, -self.r, -self.ect, -self.lst

    def settle(self):
        self.r, self.lst = max(self.r, self.ect - self.longest), min(self.lst, self.d - self.p)
        self.ect, self.d = max(self.ect, self.r + self.p), min(self.d, self.lst + self.longest)
        self.p, self.longest = max(self.p, self.ect - self.lst), min(self.longest, self.d - self.r)
        return self.r <= self.lst and self.ect <= self.d and self.p <= self.longest


def jackson_fits(pieces, capacity):
    """Whether `(deadline, release, energy)` pieces fit, if each unit of time goes to the most urgent."""
    used = {}
    for deadline, release, energy in sorted(pieces):
        for time in range(release, deadline):
            taken = min(energy, capacity - used.get(time, 0))
            used[time], energy = used.get(time, 0) + taken, energy - taken
        if energy:
            return False
    return True


def fully_elastic(job, others, capacity):
    """Proposition B-16: the earliest start and end of the job in any fully elastic schedule."""
    pieces, energy = [(other.d, other.r, other.p * other.c) for other in others if other.present], job.p * job.c
    while job.ect <= job.d and not jackson_fits([*pieces, (job.ect, job.r, energy)], capacity):
        job.ect += 1
    while job.r <= job.lst and not jackson_fits([*pieces, (job.r + 1, job.r, 1)], capacity):
        job.r += 1


def required(job, since, until):
    return job.c * max(0, job.p - max(0, since - job.r) - max(0, job.d - until))


def partially_elastic(job, others, capacity):
    """Proposition B-17. A job that could stretch instead must also start late enough to leave the window in time."""
    start, end = job.r, job.ect
    for since in {one.r for one in (job, *others)}:
        for until in {one.d for one in (job, *others) if one.d > since}:
            room = capacity * (until - since) - sum(required(one, since, until) for one in others if one.present)
            excess = required(evolve(job, d=until), since, until) - room
            if excess > 0:
                end = max(end, until - -excess // job.c)
                if job.longest > job.p and room < job.c * (until - since):
                    start = max(start, until - room // job.c)
    job.r, job.ect = start, end


PLAIN = {FULLY: fully_elastic, PARTIALLY: partially_elastic}


def jobs_of(resource, domains):
    if not domains.feasible:
        return None
    left = [(domains[pulse.interval], pulse.height) for pulse in resource.pulses]
    return [
        None
        if at.present is False
        else Job(at.start_min, at.end_max, at.length_min, height, at.length_max, at.present, at.start_max, at.end_min)
        for at, height in left
    ]


def plain_fixpoint(jobs, capacity, rule):
    """What is left of each job, or None if it is absent. None if a present one does not fit."""
    jobs, before = [job and evolve(job) for job in jobs], None
    while before != (before := repr(jobs)):
        for _ in ("forward", "backward"):
            for index, job in enumerate(jobs):
                if job and job.p * job.c:
                    rule(job, [one for one in jobs if one and one is not job and one.p * one.c], capacity)
                    if not job.settle():
                        if job.present:
                            return None
                        jobs[index] = None
            for job in filter(None, jobs):
                job.mirror()
    return jobs


def tight_resource(rng, count, plain=False, low=False):
    """Tasks whose energy about fills the horizon. Unless `plain`, some are optional or of variable length.

    With `low` heights the timetable sees little, so that the rules differ.
    """
    model, capacity, pulses = sd.Model(), rng.randint(1 + low, 6), []
    shapes = [(rng.randint(plain, 5), rng.randint(1, capacity // 2 + 1 if low else capacity)) for _ in range(count)]
    horizon = sum(length * height for length, height in shapes) // capacity + rng.randint(1, 2 if low else 4)
    for length, height in shapes:
        first = rng.randint(0, max(horizon - length, 0)) * (rng.random() < 0.6)
        window = (first - 5, rng.randint(first + length, max(horizon, first + length)) - 5)
        window = (window[0], max(window[1], horizon - 5)) if rng.random() < 0.5 else window
        lengths = (length, length + 2 * (not plain and rng.random() < 0.25))
        task = model.interval_var(start=window, end=window, length=lengths, optional=not plain and rng.random() < 0.25)
        pulses.append(sd.pulse(task, height))
    model.add(resource := sum(pulses) <= capacity)
    return model, resource


def resource_of(capacity, *activities):
    """Each activity is a release date, a deadline, a length and a demand."""
    model = sd.Model()
    tasks = [model.interval_var(start=(r, d), end=(r, d), length=p) for r, d, p, _ in activities]
    model.add(sum(sd.pulse(task, activity[3]) for task, activity in zip(tasks, activities, strict=True)) <= capacity)
    return model, tasks


@pytest.mark.parametrize("rule", RULES)
def test_against_brute_force(rule):
    assert check_propagator(rule, seeds=range(8), sizes=(3, 4), dives=25).reasons > 200


@pytest.mark.parametrize("rule", RULES)
def test_the_search_finds_what_brute_force_does(rule):
    for seed in range(6):
        check_model(capacity_model(Random(seed), 4), disable="cumulative.pairs", enable=rule, workers=1)


@pytest.mark.parametrize("rule", RULES)
def test_the_fixpoint_is_that_of_the_plain_rule(rule):
    # Proposition B-17 is not monotone, as deadlines move. On rare other seeds, the order of its steps shows.
    changed = refuted = 0
    for seed in range(100):
        model, resource = tight_resource(Random(seed), 2 + seed % 7)
        untouched = jobs_of(resource, alone(model, "test"))
        expected = plain_fixpoint(untouched, resource.capacity, PLAIN[rule])
        assert jobs_of(resource, alone(model, rule)) == expected, as_python(model)
        changed, refuted = changed + (expected not in (None, untouched)), refuted + (expected is None)
    assert changed >= 20
    assert refuted >= 5


def with_timetable(model, rule):
    return model.propagate(disable="cumulative", enable=["cumulative.timetable", rule])


@pytest.mark.parametrize("propagate", [alone, with_timetable])
def test_each_relaxation_refutes_what_the_weaker_one_does(propagate):
    seen = set()
    for seed in (*range(40), 1039, 1168, 1221, 1568):  # the last four tell the rules apart beside the timetable
        model, _ = tight_resource(Random(seed), 6 + seed % 9, plain=seed % 3 > 0, low=True)
        refuted = [not propagate(model, rule).feasible for rule in (*RULES, "cumulative.left-shift")]
        assert refuted == sorted(refuted), as_python(model)
        seen.add(sum(refuted))
    assert seen == {0, 1, 2, 3}


def test_the_envelope_gives_the_lowest_line():
    rng = Random(0)
    for _ in range(100):
        envelope, points, lines = Envelope(12), sorted(rng.choices(range(1, 15), k=6)), []
        for point in points:
            envelope.add_point(point)
        for slope in sorted(rng.choices(range(-10, 10), k=12), reverse=True):
            lines.append((slope * slope // 2 - 8 * slope + rng.randint(0, 5), slope))
            envelope.add_line(len(lines) - 1, *lines[-1])
            assert envelope.size <= len(set(points))
            for point in points:
                values = [offset + slope * point for offset, slope in lines]
                assert values[envelope.lowest_at(point)] == min(values)


@pytest.mark.usefixtures("unrelated_tasks")
def test_figure_b7_only_a_fully_elastic_task_can_run_ahead():
    # Others leave 4 units of [4, 10). The task can spend its other 12 before that at 3 a day, but not at 2.
    model, _ = resource_of(3, (0, 10, 8, 2), *[(4, 10, 1, 1)] * 14)
    assert alone(model, FULLY).feasible
    assert not alone(model, PARTIALLY).feasible


@pytest.mark.usefixtures("unrelated_tasks")
def test_figure_b8_a_task_requires_four_units_in_the_window():
    slacks = {}

    class Recording(PartiallyElastic):
        def find_slacks(self, until, energy):
            least = super().find_slacks(until, energy)
            slacks.update({(self.release[window], until): self.slack[window] for window in range(self.windows)})
            return least

    class Recorder:
        @hookimpl
        def schedra_propagators(self):
            return [Rule("test.recording", "", Capacity, posting(Recording, mirror=False), enforces=True)]

    # Of its 7 days, 2 may lie before [2, 7) and 3 after. The other two tasks mark that window, with a unit each.
    model, _ = resource_of(3, (0, 10, 7, 2), (2, 7, 1, 1), (2, 7, 1, 1))
    model.propagate(disable="cumulative", enable="test.recording", plugins=[Recorder])
    assert slacks[2, 7] == 3 * 5 - 4 - 2


@pytest.mark.parametrize("rule", RULES)
def test_a_capacity_of_one_gives_edge_finding(rule):
    # After figure B-3: the three need 13 days, so the first ends last, after the others' 7 days from day 1.
    model, tasks = resource_of(1, (0, 17, 6, 1), (1, 11, 4, 1), (1, 11, 3, 1))
    assert alone(model, rule)[tasks[0]].start_min == 8


def test_the_excess_is_divided_by_the_demand_and_not_by_the_capacity():
    # The others leave 1 unit of [0, 4), and the task has 4. Its other 3 take one day at full capacity, or else three.
    model, tasks = resource_of(3, (0, 20, 4, 1), *[(0, 4, 1, 1)] * 11)
    assert [alone(model, rule)[tasks[0]].end_min for rule in RULES] == [5, 7]


@pytest.mark.parametrize("rule", RULES)
def test_a_long_task_passes_a_short_one_in_few_steps(rule):
    model, tasks = resource_of(2, (0, 10**10, 10**9, 2), (10**8, 10**8 + 2, 1, 1))
    left = alone(model, rule)
    assert left[tasks[0]].start_min == 10**8 + 1
    assert left.stats["propagators"][rule]["prunings"] < 10


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("height", [1, 2**16, 2**36])
def test_energies_near_the_limits(rule, height):
    # Four tasks fill both lanes from the first time there is to 0.
    half = 2**37
    model, tasks = resource_of(2 * height, (-2 * half, 2 * half - 1, half, height), *[(-2 * half, 0, half, height)] * 4)
    assert alone(model, rule)[tasks[0]].start_min == 0
    assert model.solve(enable=rule, workers=1).status == "feasible"
