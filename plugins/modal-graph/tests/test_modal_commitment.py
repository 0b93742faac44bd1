"""The strategy `least-commitment`."""

import schedra as sd
from schedra.model import LIMIT
from schedra.plugin import Strategy, hookimpl, negation
from schedra_modal_graph.commitment import Commitment

NAME = "least-commitment"


def first_choice(model):
    """The two intervals that are ordered first, in that order."""
    chosen = []

    def prepare(worker):
        commitment = Commitment(worker)
        commitment.reopen()
        literal = commitment.choose()
        chosen.extend(
            (a, b) if one == literal else (b, a) for a, b, one in worker.problem.orders() if same(one, literal)
        )
        return lambda: None

    def same(one, other):
        return other in (one, negation(one))

    class Asking:
        @hookimpl
        def schedra_strategies(self):
            return [Strategy("ask", "", prepare)]

    model.solve(strategy="ask", plugins=[Asking], workers=1)
    return chosen[0]


def test_example_23_takes_the_most_evident_pair_in_its_lighter_order():
    model = sd.Model()
    a, b = (model.interval_var(size=5, end=(0, 500)) for _ in range(2))  # impacts 10 and 10
    d = model.interval_var(size=30, start=(20, 480))
    c = model.interval_var(size=30, start=(0, 460))  # c first costs 10 + 10, and d first 50 + 50
    model.add([sd.no_overlap([a, b]), sd.no_overlap([d, c])])
    assert first_choice(model) == (c, d)


def test_a_wide_objective_is_not_walked_unit_by_unit():
    model = sd.Model()
    model.maximize(sd.start_of(model.interval_var(size=1, start=(0, LIMIT // 4))))
    result = model.solve(strategy=NAME, workers=1, solution_limit=100)
    assert (result.status, result.objective) == ("optimal", LIMIT // 4)


def test_more_pairs_than_one_decision_compares():
    model = sd.Model()
    tasks = [model.interval_var(size=1 + k % 7) for k in range(100)]
    model.add(sd.no_overlap(tasks))
    model.minimize(sd.max_of(map(sd.end_of, tasks)))
    result = model.solve(strategy=NAME, workers=1, solution_limit=1, disable="modal-graph")
    assert result.objective == sum(task.size[0] for task in tasks)
