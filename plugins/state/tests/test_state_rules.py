"""Each rule against brute force, and the timetable against a plain version of itself."""

from itertools import permutations, product
from random import Random
from types import SimpleNamespace

import pytest

import schedra as sd
from schedra.testing import (
    add_random_states,
    as_python,
    check_model,
    check_propagator,
    random_expression,
    random_precedence,
    state_model,
)

ALONE = {"disable": "state.pairs"}
FIELDS = [f"{part}_{side}" for part in ("start", "end", "length") for side in ("min", "max")]


@pytest.mark.parametrize("rule", ["state.timetable", "state.pairs"])
def test_a_rule_keeps_every_solution_and_explains_itself(rule):
    assert check_propagator(rule, seeds=range(12), dives=20).reasons > 500


def bridges(rng, size):
    """Short tasks and slow transitions from a state to itself, so that segments span gaps with something in them."""
    model = sd.Model()
    function = model.state_function([[rng.randint(2, 5), rng.randint(0, 1)], [rng.randint(0, 1), rng.randint(0, 4)]])
    for index in range(size):
        first, optional = rng.randint(0, 3), rng.random() < 0.2
        task = model.interval_var(start=(first, first + 7 - size), size=1, optional=optional)
        others = [sd.always_no_state(function, task), sd.always_in(function, task, 1, 1)]
        others += [sd.always_constant(function, task), sd.always_equal(function, task, 1)]
        model.add(rng.choice(others) if index > 1 else sd.always_equal(function, task, 0))
    return model


def test_the_timetable_sees_what_lies_in_the_gaps_of_a_segment():
    check_propagator("state.timetable", bridges, sizes=(3, 4), seeds=range(8), dives=20)


@pytest.mark.parametrize("options", [{}, ALONE], ids=["both", "timetable"])
def test_random_models_agree_with_brute_force(options):
    for seed in range(30):
        rng = Random(seed)
        model = state_model(rng, rng.randint(2, 4))
        if seed % 2:
            model.add(random_precedence(model, rng))
        model.minimize(random_expression(model, rng, 1))
        check_model(model, workers=1, **options)


class PlainTimetable:
    """The rule on every pair and triple, until nothing changes."""

    def __init__(self, model):
        self.matrix = model.state_functions[0].transitions
        self.jobs = {
            interval: self.job(interval.windows(), None if interval.optional else True) for interval in model.intervals
        }
        highest = max(0, *(use.values[0] for use in model.constraints))
        self.demands = []
        for use in model.constraints:
            job = self.jobs.get(use.during)
            job = job or self.job([(time, time) for time in (*use.during, use.during[1] - use.during[0])], True)
            low, high = (0, highest) if use.constant and not self.matrix else use.values
            self.demands.append(SimpleNamespace(job=job, low=low, high=high, use=use))

    @staticmethod
    def job(ranges, present):
        return SimpleNamespace(**dict(zip(FIELDS, sum(ranges, ()), strict=True)), present=present)

    def transition(self, a, b):
        if not (self.matrix and a.use.holds and b.use.holds):
            return 0
        return min(self.matrix[v][w] for v, w in product(range(a.low, a.high + 1), range(b.low, b.high + 1)))

    def can_precede(self, a, b):
        return a.job.end_min + self.transition(a, b) <= b.job.start_max

    @staticmethod
    def sticks_out(a, b):
        """Whether `a` surely does not fit in a segment to which `b` is aligned."""
        early = b.use.align_start and a.job.start_max < b.job.start_min
        late = b.use.align_end and a.job.end_min > b.job.end_max
        long = b.use.align_start and b.use.align_end and a.job.length_min > b.job.length_max
        return a.use.holds and (early or late or long)

    def meet(self, a, b, anchors):
        job, other = a.job, b.job
        after, before = [], []  # the anchors that `a` must follow, and those that it must precede
        if a.low > b.high or b.low > a.high:
            known = [c for c in anchors if c.use.holds and b.use.holds and c.low == c.high == b.low == b.high]
            after = [b, *(c for c in known if not self.can_precede(b, c))]
            before = [b, *(c for c in known if not self.can_precede(c, b))]
        elif self.sticks_out(a, b) or self.sticks_out(b, a):
            after = before = [b]
        both, late, early = a.use.holds and b.use.holds, not self.can_precede(a, b), not self.can_precede(b, a)
        if late:
            job.start_min = max([job.start_min, *(c.job.end_min + self.transition(c, a) for c in after)])
            job.start_min = max(job.start_min, other.start_min) if both and b.use.align_start else job.start_min
            job.end_min = max(job.end_min, other.end_min) if both and a.use.align_end else job.end_min
        if early:
            job.end_max = min([job.end_max, *(c.job.start_max - self.transition(a, c) for c in before)])
            job.end_max = min(job.end_max, other.end_max) if both and b.use.align_end else job.end_max
            job.start_max = min(job.start_max, other.start_max) if both and a.use.align_start else job.start_max
        if late and early and not after and job.present and a.use.holds:
            a.low, a.high = max(a.low, b.low), min(a.high, b.high)

    @staticmethod
    def fits(job):
        job.start_min = max(job.start_min, job.end_min - job.length_max)
        job.start_max = min(job.start_max, job.end_max - job.length_min)
        job.end_min = max(job.end_min, job.start_min + job.length_min)
        job.end_max = min(job.end_max, job.start_max + job.length_max)
        job.length_min = max(job.length_min, job.end_min - job.start_max)
        job.length_max = min(job.length_max, job.end_max - job.start_min)
        return job.start_min <= job.start_max and job.end_min <= job.end_max and job.length_min <= job.length_max

    def fixpoint(self):
        before = None
        while before != (before := repr(self.demands)):
            lasting = [demand for demand in self.demands if demand.job.length_min > 0]
            anchors = [one for one in lasting if one.job.present]
            for a, b in permutations(lasting, 2):
                if a.job.present is not False and b.job.present and (a.use.holds or b.use.holds):
                    self.meet(a, b, anchors)
                    if not self.fits(a.job):
                        if a.job.present:
                            return None
                        a.job.present = False
        return [left_of(job) for job in self.jobs.values()]


def left_of(domain):
    return None if domain.present is False else [getattr(domain, field) for field in FIELDS]


def test_the_timetable_reaches_the_fixpoint_of_its_plain_version():
    narrowed = 0
    for seed in range(300):
        rng, model = Random(seed), sd.Model()
        count = rng.randint(2, 9)
        for _ in range(count):
            first, length = rng.randint(0, 4 * count), rng.randint(0, 5)
            start, lengths = (first, first + rng.choice((0, 2, 5, 12))), (length, length + rng.choice((0, 0, 3)))
            model.interval_var(start=start, length=lengths, optional=rng.random() < 0.3)
        add_random_states(model, rng)
        domains = model.propagate(**ALONE)
        found = [left_of(domains[interval]) for interval in model.intervals] if domains.feasible else None
        assert found == PlainTimetable(model).fixpoint(), as_python(model)
        narrowed += domains.feasible and domains.stats["propagators"].get("state.timetable", {}).get("prunings", 0) > 0
    assert narrowed > 60


def test_pairs_share_their_order_with_a_machine():
    model = sd.Model()
    function = model.state_function([[0, 5], [50, 0]])
    a, b = (model.interval_var(size=10, end=(0, 40)) for _ in range(2))
    model.add([sd.always_equal(function, a, 0), sd.always_equal(function, b, 1), sd.no_overlap([a, b])])
    pruned = model.propagate().stats["propagators"]
    assert pruned["state.pairs"]["prunings"] > 0
    assert model.propagate()[b].start_min == 15


@pytest.mark.parametrize("options", [{}, ALONE], ids=["both", "timetable"])
class TestLongTimes:
    BIG = 10**9

    def test_aligned_tasks_of_nearly_one_length_are_refuted_at_once(self, options):
        model = sd.Model()
        function = model.state_function()
        tasks = [model.interval_var(start=(0, self.BIG // 2), size=self.BIG + extra) for extra in (0, 1)]
        model.add(sd.always_equal(function, task, 0, True, True) for task in tasks)
        assert not model.propagate(**options).feasible

    def test_a_task_leaps_over_a_transition_that_a_pause_forces(self, options):
        model = sd.Model()
        function = model.state_function([[self.BIG]])
        task = model.interval_var(size=1, start=(1, 5 * self.BIG))
        model.add([sd.always_equal(function, (0, 1), 0), sd.always_no_state(function, (1, 2))])
        model.add(sd.always_equal(function, task, 0))
        model.minimize(sd.start_of(task))
        result = model.solve(workers=1, conflict_limit=200, **options)
        assert (result.status, result.objective) == ("optimal", self.BIG + 1)

    def test_an_open_ended_model_is_proved_infeasible(self, options):
        model = sd.Model()
        function = model.state_function([[0, 3], [3, 0]])
        a, b = (model.interval_var(size=4) for _ in range(2))
        model.add([sd.always_equal(function, a, 0), sd.always_equal(function, b, 1), sd.end_at_start(a, b, 2)])
        assert model.solve(workers=1, conflict_limit=1000, **options).status == "infeasible"

    def test_the_horizon_leaves_room_for_transitions(self, options):
        model = sd.Model()
        function = model.state_function([[self.BIG]])
        tasks = [model.interval_var(size=size) for size in (1, 2, 3)]
        model.add(sd.always_constant(function, task, True, True) for task in tasks)
        model.minimize(sd.max_of(sd.end_of(task) for task in tasks))
        result = model.solve(workers=1, conflict_limit=1000, **options)
        assert (result.status, result.objective) == ("optimal", 2 * self.BIG + 6)


def test_a_large_function_needs_no_pairs():
    rng, model = Random(0), sd.Model()
    function = model.state_function([[1, 4], [4, 1]])
    for index in range(2000):
        task = model.interval_var(size=rng.randint(5, 7), start=(3 * index, 10**6))
        model.add(sd.always_equal(function, task, rng.randrange(2), True, True))
    result = model.solve(workers=1)
    assert result.status == "feasible"
    assert "state.pairs" not in result.stats["propagators"]
