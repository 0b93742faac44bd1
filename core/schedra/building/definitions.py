"""Enforces a constraint or an expression for which no plugin has a rule, by its meaning alone."""

from collections.abc import Callable, Iterable
from typing import Any

from schedra.building.primitives import Valued
from schedra.building.problem import Problem
from schedra.kernel.propagator import Cost, Propagator
from schedra.kernel.store import Store
from schedra.language import (
    LIMIT,
    CommonOrder,
    Constraint,
    Expression,
    IntegerVar,
    Intensity,
    IntervalValue,
    IntervalVar,
    Neighbour,
    Sequencing,
    variables_in,
)
from schedra.language.functions import contents
from schedra.language.model import solution_for
from schedra.registry.hookspecs import Rule

ABSENT = IntervalValue()


class Definition(Propagator):
    """Asks `violation`, or `compute`, once all variables are fixed. Until then, `bounds` narrows an expression."""

    cost = Cost.CUBIC

    def __init__(self, problem: Problem, subject: Any, is_valued: bool) -> None:
        model, variables = problem.model, dict.fromkeys(variables_in(_scope(subject)))
        tasks = {item: problem.task(item) for item in variables if isinstance(item, IntervalVar)}
        integers = {item: problem.integer(item) for item in variables if isinstance(item, IntegerVar)}
        self._fixed = [
            *(term for task in tasks.values() for term in (task.presence, task.start, task.end)),
            *integers.values(),
        ]
        self._result, self._operands = None, list[int]()
        if is_valued and isinstance(subject, Expression):
            self._result, self._operands = problem.term(subject), list(map(problem.term, subject.operands))

        def judge(store: Store) -> int:
            """A function is shared by the workers' copies, as the model's variables must be."""
            values = {
                interval: IntervalValue(int(store.lower(start)), int(store.lower(end)), interval.intensity)
                if store.holds(presence)
                else ABSENT
                for interval, (start, end, _, presence) in tasks.items()
            }
            solution = solution_for(
                model, values, {integer: int(store.lower(term)) for integer, term in integers.items()}
            )
            return solution[subject] if is_valued else subject.violation(solution) is None

        self._judge = judge
        self._bounds: Callable[[list[tuple[int, int]]], tuple[int, int]] = lambda ranges: subject.bounds(ranges, LIMIT)

    def watched(self) -> Iterable[int]:
        return [*self._fixed, *self._operands]

    def propagate(self) -> bool:
        store = self.store
        if not any(map(store.is_open, self._fixed)):
            low = high = self._judge(store)
            if self._result is None:
                return bool(low) or self.fail()
        elif self._result is None:
            return True
        else:
            low, high = self._bounds([(int(store.lower(term)), int(store.upper(term))) for term in self._operands])
        return self.raise_lower(self._result, max(low, -LIMIT)) and self.lower_upper(self._result, min(high, LIMIT))


def _scope(subject: Constraint | Expression) -> list[IntervalVar | Expression]:
    return list(subject.scope()) if isinstance(subject, Constraint) else [subject]


def can_define(offered: object) -> bool:
    """Not where the meaning rests on more than the variables' values: on sizes, parts or the order of a sequence."""
    subject = offered.expression if isinstance(offered, Valued) else offered
    if not isinstance(subject, Constraint | Expression) or isinstance(subject, Intensity | Sequencing | CommonOrder):
        return False
    return not any(
        isinstance(item, Neighbour) or getattr(item, "preemptive", False) for item in contents(_scope(subject))
    )


def _post(problem: Problem, offered: Constraint | Expression | Valued) -> None:
    if isinstance(offered, Valued):
        problem.add(Definition(problem, offered.expression, True))
    else:
        problem.add(Definition(problem, offered, not isinstance(offered, Constraint)))


BY_DEFINITION = Rule("definition", "Enforces what has no rule, by its meaning alone.", object, _post, enforces=True)
