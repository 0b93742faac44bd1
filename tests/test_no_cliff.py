"""One more rule in a model switches no search off, whoever wrote the rule."""

from dataclasses import dataclass
from random import Random

import pytest

import schedra as sd
from schedra import testing
from schedra.model import Expression
from schedra.plugin import Rule, ScheduleView, Strategy, Tactic, Unsuited, at_least, at_most, hookimpl
from schedra.solving.stages.plain_goal import with_plain_goal

FAR = 20_000


@dataclass(frozen=True)
class NotAt(sd.Constraint):
    """A third party's, with nothing but its meaning."""

    interval: sd.IntervalVar
    time: int

    def scope(self):
        return [self.interval]

    def violation(self, solution):
        return "it starts then" if solution[self.interval].start == self.time else None


@dataclass(frozen=True, eq=False, repr=False)
class Square(Expression):
    operand: Expression

    @property
    def operands(self):
        return [self.operand]

    def compute(self, operands, solution):
        return operands[0] ** 2

    def bounds(self, operands, horizon):
        low, high = operands[0]
        return max(low, -high, 0) ** 2, max(-low, high) ** 2


def holiday(model):
    for task in model.intervals:
        model.add(sd.forbid_extent(task, sd.StepFunction([(0, 1), (FAR, 0), (FAR + 100, 1)])))


def longest_waits(model):
    model.add(sd.start_before_end(lag.second, lag.first, -FAR) for lag in list(model.constraints[:13]))


ADDITIONS = {
    "nothing": lambda model: None,
    "crew": lambda model: model.add(sum(sd.pulse(task, 1) for task in model.intervals) <= 14),
    "tool": lambda model: model.add(sd.no_overlap(model.intervals[:2])),
    "holiday": holiday,
    "due": lambda model: model.minimize(
        model.objective.expression + sd.max_of(0, sd.end_of(model.intervals[13]) - FAR)
    ),
    "lags": longest_waits,
    "optional": lambda model: model.interval_var(size=1, optional=True),
    "stranger": lambda model: model.add(NotAt(model.intervals[3], FAR)),
}


@pytest.mark.parametrize("addition", ADDITIONS)
def test_tabu_search_improves_a_shop_with_a_harmless_addition(job_shop, addition):
    ADDITIONS[addition](model := job_shop(14, 14))
    tabu = model.solve(workers=1, work_limit=1_500_000).stats["tactics"]["search.tabu"]
    assert (tabu["reason"], tabu["refusals"]) == (None, 0)
    assert tabu["improvements"] > 0 and tabu["seconds"] > 0


def test_a_proposal_is_repaired_and_the_obstacle_is_named():
    model = sd.Model()
    first, second = (model.interval_var(size=2, end=(0, 20), name=name) for name in ("first", "second"))
    model.add([sd.end_before_start(first, second), blocker := NotAt(first, 3)])
    model.minimize(sd.end_of(second))
    starts = []

    def prepare(worker):
        def step():
            terms = [worker.problem.task(task).start for task in (first, second)]
            wishes = [
                bound(term, time) for term, time in zip(terms, (3, 5), strict=True) for bound in (at_least, at_most)
            ]
            starts.append((worker.propose(wishes), worker.propose(wishes, repair=True), worker.best))
            return 1

        return step

    class Plugin:
        @hookimpl
        def schedra_strategies(self):
            return [
                Tactic("mine.guess", "", prepare),
                Strategy("mine", "", lambda worker: lambda: worker.tactics()[-1]()),
            ]

    guess = model.solve(workers=1, plugins=[Plugin], strategy="mine").stats["tactics"]["mine.guess"]
    assert starts == [(False, True, 8)]
    assert (guess["improvements"], guess["repairs"], guess["obstacles"]) == (1, 1, {repr(blocker): 1})


def test_the_statistics_say_why_a_tactic_did_not_run(job_shop):
    def refuse(worker):
        raise Unsuited("it is Sunday")

    class Plugin:
        @hookimpl
        def schedra_strategies(self):
            return [Tactic("mine.pious", "", refuse), Tactic("mine.mute", "", lambda worker: None)]

    tactics = job_shop(6, 6).solve(workers=1, plugins=[Plugin], disable="search.lists").stats["tactics"]
    assert {name: tactics[name]["reason"] for name in ("mine.pious", "mine.mute", "search.lists")} == {
        "mine.pious": "it is Sunday",
        "mine.mute": "it does not suit the model",
        "search.lists": "it is disabled",
    }


@pytest.mark.parametrize("seed", range(20))
def test_a_meaning_alone_is_enough_to_be_solved(seed):
    rng = Random(seed)
    model = testing.machine_model(rng, 3)
    model.add(NotAt(task, rng.randint(0, 3)) for task in model.intervals)
    model.add(Square(sd.start_of(model.intervals[0]) - 2) != 1)
    model.minimize(sum(rng.choice((1, -1)) * Square(sd.end_of(task) - rng.randint(0, 6)) for task in model.intervals))
    assert testing.check_model(model, workers=1).status in ("optimal", "infeasible")


def test_a_rule_may_define_a_plugins_expression():
    def post(problem, square):
        result, operand = problem.term(square), problem.term(square.operand)
        for value in range(5):
            for bound in (at_least, at_most):
                problem.add_clause([at_most(operand, value - 1), at_least(operand, value + 1), bound(result, value**2)])

    class Plugin:
        @hookimpl
        def schedra_propagators(self):
            return [Rule("mine.square", "", Square, post, enforces=True)]

    model = sd.Model()
    side = model.integer_var(0, 4)
    model.maximize(5 * side - Square(side))
    result = model.solve(plugins=[Plugin])
    assert (result.status, result.objective) == ("optimal", 6)
    assert "mine.square" in result.stats["propagators"] and "definition" not in result.stats["propagators"]


@pytest.mark.parametrize("relation", [">=", "=="])
def test_a_variable_that_stands_for_the_makespan_is_seen_through(relation):
    model = sd.Model()
    tasks, makespan = [model.interval_var(size=size) for size in (3, 5, 4)], model.integer_var(0, 100)
    ends = list(map(sd.end_of, tasks))
    model.add(
        [sd.no_overlap(tasks), makespan == sd.max_of(ends) if relation == "==" else (end <= makespan for end in ends)]
    )
    model.minimize(makespan)
    assert ScheduleView(with_plain_goal(model, ())).costs[0].is_makespan
    result = model.solve(workers=1)
    assert (result.status, result.objective, result.bound, result[makespan]) == ("optimal", 12, 12, 12)
    model.add(sd.element([1, 1, 1, 0], makespan // 4) == 0)
    model.add(makespan != 12)
    assert model.solve(workers=1).objective == 13
