"""What a model's parts stand for in the user's file. Reports and explanations use it, and the solver never does."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Literal

from attrs import evolve, field, frozen

from schedra.language.constraint import Constraint
from schedra.language.data.clock import Clock, exact
from schedra.language.data.step_function import StepFunction
from schedra.language.expressions import Expression, Objective
from schedra.language.intervals import IntervalVar
from schedra.language.solution import Solution
from schedra.language.values import LIMIT


@frozen
class Row:
    """One task of a table."""

    place: str
    """As messages cite it, such as `row 4`."""
    job: str | None = None
    due: int | None = None
    """In ticks."""
    extras: Mapping[str, str] = field(factory=dict)
    """The cells of the columns that the reader does not know, by heading."""
    resources: str = ""
    """What it needs, in the user's order, if it has no alternatives."""
    family: str = field(default="", eq=False)
    """Its setup type. A model file does not keep it."""


@frozen(eq=False)
class Resource:
    name: str
    constraint: Constraint
    """Its `NoOverlap` or `Capacity`."""
    calendar: StepFunction | None = None
    """It is closed where this is 0."""


@frozen(eq=False)
class Legend:
    title: str = ""
    clock: Clock = field(factory=Clock)
    rows: Mapping[IntervalVar, Row] = field(factory=dict)
    """If there are any, these intervals are the user's tasks, and the others are options or helpers."""
    resources: tuple[Resource, ...] = ()
    notes: Mapping[Constraint | IntervalVar, str] = field(factory=dict)
    """What a constraint, or an interval's own bounds, say in the user's words, beginning with the place."""
    objective: str = "objective"
    measure: Literal["moment", "span", "count"] = "count"
    """What kind of value the objective has."""
    scale: Fraction = Fraction(1)
    """What the user's objective is for each unit of the model's, besides the clock's unit. It undoes whole weights."""
    omission: int = 0
    """If not 0, what a result's objective adds for each unit of weight that is left out. The user's is the rest."""
    left_out: Expression | None = None
    """The weight that is left out, where it is the first of two objectives and the user's is the second."""
    remarks: tuple[str, ...] = ()
    """What the reader guessed, or did not use, as plain text for the user."""
    now: int | None = None
    """The present tick, where the reader leaves it to an earlier plan to say what has begun."""
    later: tuple[Legend, ...] = ()
    """What kind of value each objective after the first has, if the reader says so."""
    original: str = field(default="", repr=False)
    """The file's text, if a report can write the schedule back into it."""

    def is_ranked(self, objectives: Sequence[Objective]) -> bool:
        """Whether these are the weight that is left out and the user's objective, which a result states as one."""
        return len(objectives) == 2 and objectives[0].expression is self.left_out

    def values(self, objectives: Sequence[Objective], solution: Solution) -> list[int]:
        """Those of the objectives, as a result and its reports state them."""
        values = [solution[objective.written] for objective in objectives]
        return [self.omission * values[0] + values[1]] if self.is_ranked(objectives) else values

    def without_penalty(self, value: int) -> int:
        least = 0 if self.left_out is None else -LIMIT
        return (value - least) % self.omission + least if self.omission and value > 0 else value

    def objective_number(self, value: int) -> int | Decimal:
        """In the user's terms. Real time is in minutes, and a moment counts from the origin."""
        if isinstance(value, float):  # that of a real objective
            return int(value) if value == int(value) else Decimal(repr(value))
        unit = 1 if self.measure == "count" else self.clock.unit / (60 if self.clock.is_real else 1)
        number = exact(self.without_penalty(value) * self.scale * unit)
        return number if isinstance(number, int) else Decimal(f"{number:.12f}".rstrip("0").rstrip("."))

    def unavoidable(self, objective: int | None, bound: int | None) -> tuple[str, str] | None:
        """For a table's plan that may not be the best: what its bound means, as the two halves of a sentence."""
        if not self.rows or objective is None or bound is None or bound == objective:
            return None
        least, reached = self.without_penalty(bound), self.without_penalty(objective)
        if objective - reached != bound - least:  # another plan may leave out less
            return None
        if self.measure == "moment":
            return "no plan can end before", self.show_objective(bound)
        whole = f"{self.show_objective(objective)} of {self.objective}"
        return ("no plan can avoid", f"{self.show_objective(bound)} of the {whole}") if least > 0 else None

    def show_later(self, values: Sequence[int]) -> list[str]:
        """Those of the objectives after the first."""
        if len(values) != len(self.later):
            return list(map(str, values))
        goals = (evolve(goal, clock=self.clock) for goal in self.later)
        return [f"{goal.show_objective(value)} ({goal.objective})" for goal, value in zip(goals, values, strict=True)]

    def show_objective(self, value: int) -> str:
        if self.measure == "moment":
            return self.clock.show_moment(self.without_penalty(value))
        unit = " min" * (self.measure == "span" and self.clock.is_real)
        return f"{Decimal(self.objective_number(value)):f}{unit}"
