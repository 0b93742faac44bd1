"""Decides whether some constraints have a schedule, within a budget."""

import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from enum import Enum

from attrs import evolve, frozen

from schedra.errors import ModelError
from schedra.explaining.bounds import Variable
from schedra.explaining.relaxations import is_resource, variables_of
from schedra.language import Constraint, Model, StateUse
from schedra.language.expressions import Hidden
from schedra.language.functions import variables_in
from schedra.language.model import submodel
from schedra.registry.selection import UnenforcedError
from schedra.solving.local import LocalSearch
from schedra.solving.options import Options
from schedra.solving.result import Status

WORK, WORK_PER_VARIABLE = 100_000, 1000
"""The budget of a check at effort 1."""
SECONDS, SECONDS_PER_VARIABLE = 1.0, 0.003
"""It ends a check in which bounds creep at the root, where work is not looked at."""


class Verdict(Enum):
    CONFLICT, SCHEDULE, UNDECIDED, REFUSED = range(4)
    """The solver refuses a part whose values could overflow. More effort would not help."""


class OutOfTime(BaseException):
    """Like Ctrl-C, it ends the inquiry with what has been proved."""


@frozen(eq=False)
class Item:
    """A constraint of the model, or a weaker form of it."""

    index: int
    constraint: Constraint
    variables: tuple[Variable, ...]
    is_resource: bool

    @classmethod
    def of(cls, index: int, constraint: Constraint) -> "Item":
        return cls(index, constraint, variables_of(constraint), is_resource(constraint))

    def links(self) -> Iterable[object]:
        """All that it may share with other constraints."""
        yield from self.variables
        yield from (hidden for hidden in variables_in(self.constraint.scope()) if isinstance(hidden, Hidden))
        if isinstance(self.constraint, StateUse):
            yield self.constraint.function


def components(items: Sequence[Item]) -> list[list[Item]]:
    """Groups that share nothing, the smallest first. Within each, neighbours lie close together."""
    links = {item: list(item.links()) for item in items}
    users: dict[object, list[Item]] = {}
    for item in items:
        for link in links[item]:
            users.setdefault(link, []).append(item)
    groups = []
    for first in items:
        group, stack = [], [first]
        while stack:
            if (item := stack.pop()) in links:
                group.append(item)
                stack += [other for link in links.pop(item) for other in reversed(users.pop(link, ()))]
        groups += [group] if group else []
    return sorted(groups, key=len)


class Judge:
    def __init__(self, model: Model, options: Options) -> None:
        self.model, self.options = model, options
        self.deadline = time.perf_counter() + (float("inf") if options.time_limit is None else options.time_limit)
        self.compiling = 0.0
        self._feasible: list[frozenset[Item]] = []

    def now(self) -> float:
        """A clock that stands still while code is compiled."""
        return time.perf_counter() - self.compiling

    def left(self) -> float:
        if (seconds := self.deadline - self.now()) <= 0:
            raise OutOfTime
        return seconds

    def part(self, constraints: Iterable[Constraint], variables: Iterable[Variable]) -> Model:
        """A model of these very objects, without an objective."""
        return submodel(self.model, constraints, variables)

    def part_of(self, items: Sequence[Item]) -> Model:
        ordered = sorted(items, key=lambda item: item.index)
        return self.part(
            [item.constraint for item in ordered], (variable for item in ordered for variable in item.variables)
        )

    def check(self, items: Sequence[Item], effort: int) -> Verdict:
        """Leaves out the components that an earlier schedule satisfies."""
        self.left()
        groups = [group for group in components(items) if not self._is_known(group)]
        if not groups:
            return Verdict.SCHEDULE
        verdict = self.decide(self.part_of([item for group in groups for item in group]), effort)
        if verdict is Verdict.SCHEDULE:
            self._feasible.append(frozenset(items))
        return verdict

    def _is_known(self, group: list[Item]) -> bool:
        return any(known.issuperset(group) for known in reversed(self._feasible))

    def decide(self, part: Model, effort: int) -> Verdict:
        size = len(part.intervals) + len(part.integers)
        seconds = min(self.left(), effort * (SECONDS + SECONDS_PER_VARIABLE * size))
        work, workers = effort * (WORK + WORK_PER_VARIABLE * size), 1 if effort < 16 else self.options.workers
        with suppress(ModelError, UnenforcedError):
            return self.solve(part, evolve(self.options, time_limit=seconds, work_limit=work, workers=workers))
        return Verdict.REFUSED

    def solve(self, part: Model, options: Options) -> Verdict:
        result = LocalSearch().solve(part, evolve(options, solution_limit=1, conflict_limit=None, on_solution=None))
        self.compiling += result.stats["compile_seconds"]
        if result.stats["interrupted"]:
            raise KeyboardInterrupt
        if result.status is Status.UNKNOWN:
            return Verdict.UNDECIDED
        return Verdict.CONFLICT if result.status is Status.INFEASIBLE else Verdict.SCHEDULE
