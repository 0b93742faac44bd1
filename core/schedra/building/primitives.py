"""Constraints on the kernel's terms and literals. Precedences and expressions become these, and rules enforce them."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from schedra.algorithms.tasks import Task
from schedra.kernel.literals import TRUE, constant
from schedra.language import Expression, IntervalVar, StepFunction


class Arc(NamedTuple):
    """If `guard` holds and both ends are present, `target >= source + lag + stretch`."""

    source: int
    target: int
    lag: int = 0
    guard: int = TRUE
    stretch: int = constant(0)
    """A variable part of the lag. Only for an arc without a guard whose three terms are present together."""
    credit: str | None = None
    """The rule in whose statistics its deductions count, if not the one that enforces it."""


class Inequality(NamedTuple):
    """If `guard` holds, the sum of `factor * term` is at most `limit`. Factors are positive; no term is optional."""

    factors: tuple[int, ...]
    terms: tuple[int, ...]
    limit: int
    guard: int = TRUE


class Maximum(NamedTuple):
    """If `result` is present, some option has a true guard and a term of at least `result`.

    A guard implies that its term is present. This is the half of a maximum that arcs cannot say.
    """

    result: int
    guards: tuple[int, ...]
    terms: tuple[int, ...]


class Clause(NamedTuple):
    """At least one of the literals holds. None is about an optional variable."""

    literals: tuple[int, ...]


class Choice(NamedTuple):
    """At most one of `options` is present. Arcs and clauses say that `head` is present with one, and equals it."""

    head: Task
    options: tuple[Task, ...]


class Lookup(NamedTuple):
    """`result` follows from the neighbour of `interval` in a sequence: the one after it if `forward`, or before it."""

    result: int
    interval: IntervalVar
    forward: bool
    by_type: Mapping[int, int]
    at_edge: int
    """The value if there is no such neighbour."""
    if_absent: int
    by_position: Sequence[int] = ()
    """In place of `by_type`, where neighbours of one type give different values."""

    def by_interval(self, types: Sequence[int]) -> Sequence[int]:
        """The value for each interval of a sequence with these `types`."""
        return self.by_position or [self.by_type[kind] for kind in types]


class Job(NamedTuple):
    """Work on a machine that allows preemption. `interval.preemptive` says whether this work may be interrupted."""

    interval: IntervalVar
    task: Task
    """Its `length` is the work, which for a preemptive job may be less than `end - start`."""
    calendar: StepFunction | None
    """Where it is 0, the job pauses. Only a preemptive job has one."""
    pinned: bool
    """Whether a preemptive job must work in its first and its last unit of time. If not, these only bound it."""


class SharedMachine(NamedTuple):
    """Each present job gets its work done between its start and its end, and no two work at the same time."""

    jobs: tuple[Job, ...]
    name: str | None = None


class Valued(NamedTuple):
    """A plugin's condition that stands as a number. Its rules take it for a constraint, so they are not offered it."""

    expression: Expression
