"""The model: variables, constraints and an objective."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self, SupportsIndex, TypeVar

from schedra.errors import ModelError
from schedra.language.constraint import Constraint
from schedra.language.constraints.calendars import Intensity, checked_intensity
from schedra.language.constraints.precedences import Precedence
from schedra.language.constraints.preemption import refuse_meaningless, with_preemption
from schedra.language.constraints.sequences import Neighbour, SequenceVar, new_sequence
from schedra.language.constraints.sequencing import Sequencing, with_sequencings
from schedra.language.constraints.states import StateFunction, StateUse, with_timelines
from schedra.language.copying import trees_in
from schedra.language.data.advice import Advice
from schedra.language.data.legend import Legend
from schedra.language.data.matrices import transition_matrix
from schedra.language.data.step_function import StepFunction
from schedra.language.expressions import (
    Condition,
    Expression,
    Hidden,
    IntegerVar,
    Numeric,
    Objective,
    condition,
    expression,
    is_real,
    is_truth,
)
from schedra.language.functions import contents, variables_in
from schedra.language.intervals import DEFAULTS, IntervalValue, IntervalVar
from schedra.language.numbers.reals import real
from schedra.language.numbers.scaling import scaled_objective
from schedra.language.solution import Solution
from schedra.language.values import RangeLike, brief, is_sequence, whole_range

_VARIABLES, _IMPLICIT = (IntervalVar, IntegerVar), (Hidden, Neighbour)
_Extras = dict[Expression, None]  # hidden variables, neighbours and implied conditions, by first mention


class Model:
    """Variables, constraints and objectives. `schedra.Model` adds what solves and saves them."""

    legend: Legend
    """What its parts stand for. A reader sets this, for the reports."""
    advice = Advice()
    """How its file wants it solved. A reader sets this if it is asked to."""

    def __init__(self) -> None:
        self._token, self.legend = object(), Legend()
        self._intervals: list[IntervalVar] = []
        self._integers: list[IntegerVar] = []
        self._sequences: list[SequenceVar] = []
        self._state_functions: list[StateFunction] = []
        self._constraints: list[Constraint] = []
        self._objective: Objective | None = None
        self._later: tuple[Objective, ...] = ()
        self._extras: _Extras = {}
        self._objective_extras: _Extras = {}
        self._required: tuple[object, list[Constraint]] = None, []

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        return twin

    def __getstate__(self) -> tuple[object, dict[str, Any]]:
        goals = [tree for goal in self.objectives for tree in (goal.written, goal.expression)]
        trees = trees_in([*self._constraints, *goals, *self.advice.kpis.values()])
        return trees, vars(self) | {"_required": (None, [])}

    def __setstate__(self, state: tuple[object, dict[str, Any]]) -> None:
        vars(self).update(state[1])

    @property
    def intervals(self) -> Sequence[IntervalVar]:
        return self._intervals

    @property
    def integers(self) -> Sequence[IntegerVar]:
        return self._integers

    @property
    def sequences(self) -> Sequence[SequenceVar]:
        return self._sequences

    @property
    def state_functions(self) -> Sequence[StateFunction]:
        return self._state_functions

    @property
    def constraints(self) -> Sequence[Constraint]:
        return self._constraints

    @property
    def objective(self) -> Objective | None:
        """The first, if there are several."""
        return self._objective

    @property
    def objectives(self) -> Sequence[Objective]:
        """In order of priority."""
        return (self._objective, *self._later) if self._objective else ()

    def hidden_variables(self) -> list[Hidden]:
        """The integers that the solver chooses besides the user's, such as variable heights."""
        sequencings = [sequencing for sequencing in self.requirements() if type(sequencing) is Sequencing]
        ranks = [rank for sequencing in sequencings for rank in sequencing.ranks.values()]
        return [*(hidden for hidden in self._extras | self._objective_extras if isinstance(hidden, Hidden)), *ranks]

    def requirements(self) -> list[Constraint]:
        """All that a schedule must satisfy: the constraints, and what their parts and the intensities imply."""
        state = len(self._intervals), len(self._constraints), self._objective
        if self._required[0] != state:
            self._required = state, self._gather_requirements()
        return list(self._required[1])

    def _gather_requirements(self) -> list[Constraint]:
        return [
            *(
                Intensity(interval, interval.intensity)
                for interval in self._intervals
                if interval.intensity is not None and not interval.preemptive
            ),
            *(condition for condition in self._extras | self._objective_extras if isinstance(condition, Condition)),
            *with_preemption(with_timelines(self._with_sequencings()), self._intervals),
        ]

    def interval_var(
        self,
        *,
        start: RangeLike | None = None,
        end: RangeLike | None = None,
        length: RangeLike | None = None,
        size: RangeLike | None = None,
        optional: bool = False,
        intensity: StepFunction | None = None,
        preemptive: bool = False,
        name: str | None = None,
    ) -> IntervalVar:
        """A stretch of time `[start, end)`. The first four are each an integer or an inclusive `(min, max)`.

        It starts at 0 or later unless `start` says otherwise. An `optional` one may be left out of the schedule.
        Its `size` is its length, or with an `intensity` in percent, the work done from start to end, rounded down.
        A `preemptive` one works `size` units in parts, from the start of the first to the end of the last.
        """
        name = f"interval{len(self._intervals) + 1}" if name is None else str(name)
        interval = IntervalVar(
            name,
            DEFAULTS["start"] if start is None else whole_range(start, f"the start of {name}"),
            DEFAULTS["end"] if end is None else whole_range(end, f"the end of {name}"),
            DEFAULTS["length"] if length is None else whole_range(length, f"the length of {name}", 0),
            DEFAULTS["size"] if size is None else whole_range(size, f"the size of {name}", 0),
            bool(optional),
            owner=self._token,
            intensity=None if intensity is None else checked_intensity(intensity, name, preemptive),
            preemptive=bool(preemptive),
        )
        self._intervals.append(interval)
        return interval

    def integer_var(self, min: SupportsIndex, max: SupportsIndex, name: str | None = None) -> IntegerVar:
        """An integer from `min` to `max`, both included."""
        name = f"integer{len(self._integers) + 1}" if name is None else str(name)
        integer = IntegerVar(name, *whole_range((min, max), f"the range of {name}"), owner=self._token)
        self._integers.append(integer)
        return integer

    def sequence_var(
        self, intervals: Iterable[IntervalVar], types: Iterable[SupportsIndex] | None = None, name: str | None = None
    ) -> SequenceVar:
        """An order of the present `intervals`, which `no_overlap` ties to time. A type defaults to the position."""
        name = f"sequence{len(self._sequences) + 1}" if name is None else str(name)
        sequence = new_sequence(name, intervals, types, self._token)
        self._inspect(sequence.intervals, sequence, {}, set())
        self._sequences.append(sequence)
        return sequence

    def state_function(
        self, transitions: Iterable[Iterable[SupportsIndex]] | None = None, name: str | None = None
    ) -> StateFunction:
        """Segments of time that do not overlap, each with a state from 0 up. Between them there is no state.

        A segment of state `w` starts at least `transitions[v][w]` after the end of any earlier one of state `v`.
        """
        name = f"state{len(self._state_functions) + 1}" if name is None else str(name)
        matrix = None if transitions is None else transition_matrix(transitions, name)
        function = StateFunction(name, matrix, owner=self._token, constraints=self._constraints)
        self._state_functions.append(function)
        return function

    def add(self, constraints: Constraint | bool | Iterable[Any]) -> None:
        """Require a constraint, or each of an iterable. If one is refused, none is added."""
        extras: _Extras = {}
        accepted: list[Constraint] = []
        self._accept([constraints], accepted, extras, set())
        self._constraints += accepted
        self._extras |= extras

    def minimize(self, *objectives: Numeric | Iterable[Numeric]) -> None:
        """Look for the schedule with the smallest objective, in place of any earlier one.

        Several, given one by one or as a list, count in order of priority: a later one only breaks ties.
        """
        self._aim(objectives, maximize=False)

    def maximize(self, *objectives: Numeric | Iterable[Numeric]) -> None:
        """Like `minimize`, for the largest."""
        self._aim(objectives, maximize=True)

    def violations(self, solution: Solution) -> list[str]:
        """Everything that is wrong with `solution`, by the definitions alone. Empty if it is a schedule."""
        faults = [interval.violation(solution[interval]) for interval in self._intervals]
        faults += [integer.violation(solution[integer]) for integer in (*self._integers, *self.hidden_variables())]
        faults += [
            constraint.violation(solution)
            for constraint in self.requirements()
            if not isinstance(constraint, Intensity)
        ]
        return [fault for fault in faults if fault]

    def _with_sequencings(self) -> list[Constraint]:
        extras = self._extras | self._objective_extras
        return with_sequencings(
            self._constraints, (neighbour.sequence for neighbour in extras if isinstance(neighbour, Neighbour))
        )

    def _accept(self, items: Iterable[Any], accepted: list[Constraint], extras: _Extras, seen: set[Expression]) -> None:
        for given in items:
            if type(given) is Precedence and given.first.owner is given.second.owner is self._token:  # as most are
                accepted.append(given)
            elif isinstance(given, Constraint):
                if isinstance(given, StateUse) and given.function.owner is not self._token:
                    raise ModelError(f"{given.function.name} belongs to another model, in {brief(given)}")
                refuse_meaningless(given)
                self._inspect(given.scope(), given, extras, seen, are_whole=True)
                accepted.append(given)
            elif is_truth(given):  # what a comparison of an empty sum comes to
                accepted.append(condition(given, "add"))
            elif is_sequence(given):
                self._accept(given, accepted, extras, seen)
            else:
                raise ModelError(f"add needs a constraint or an iterable of them, not {brief(given)}")

    def _aim(self, given: Sequence[Any], maximize: bool) -> None:
        operands = [operand for some in given for operand in (some if is_sequence(some) else [some])]
        goals = [real(operand) if is_real(operand) else expression(operand) for operand in operands]
        if not goals:
            raise ModelError(f"{'maximize' if maximize else 'minimize'} needs at least one expression")
        extras: _Extras = {}
        seen: set[Expression] = set()
        for goal in goals:
            self._inspect([goal], goal, extras, seen)
        self._objective, *later = (
            scaled_objective(goal, maximize, self._intervals, self._constraints)
            if goal.is_real
            else Objective(goal, maximize)
            for goal in goals
        )
        self._later, self._objective_extras = tuple(later), extras

    def _inspect(
        self,
        scope: Iterable[IntervalVar | Expression],
        user: object,
        extras: _Extras,
        seen: set[Expression],
        are_whole: bool = False,
    ) -> None:
        for item in contents(scope, seen):
            if isinstance(item, _VARIABLES) and item.owner is not self._token:
                raise ModelError(f"{item.name} belongs to another model, in {brief(user)}")
            if isinstance(item, Expression):
                if isinstance(item, Neighbour) and item.sequence.owner is not self._token:
                    raise ModelError(f"{item.sequence.name} belongs to another model, in {brief(user)}")
                seen.add(expression(item) if item.is_real and are_whole else item)
                for extra in [item] if isinstance(item, _IMPLICIT) else item.implied():
                    extras[extra] = None


SomeModel = TypeVar("SomeModel", bound=Model)


def owner_of(model: Model) -> object:
    """The `owner` of its variables."""
    return model._token


def solution_for(model: Model, intervals: Mapping[IntervalVar, IntervalValue], integers: Mapping[Any, int]) -> Solution:
    return Solution(intervals, integers, owner=model._token, constraint_count=len(model.constraints))


def implied_by_objectives(model: Model) -> list[Condition]:
    return [extra for extra in model._objective_extras if isinstance(extra, Condition)]


def variant(
    model: SomeModel, objectives: Sequence[Objective] | None = None, constraints: Iterable[Constraint] | None = None
) -> SomeModel:
    """A model with the same variables, which can be added to without changing this one.

    Other `objectives` must be among its own, and other `constraints` must mention what its own do.
    """
    twin = copy.copy(model)
    twin._constraints, twin._extras = (
        list(model.constraints if constraints is None else constraints),
        dict(model._extras),
    )
    if objectives is not None:
        twin._objective, twin._later = next(iter(objectives), None), tuple(objectives[1:])
    twin._required = model._required if constraints is None else (None, [])
    return twin


def submodel(
    model: SomeModel,
    constraints: Iterable[Constraint],
    variables: Iterable[IntervalVar | IntegerVar | SequenceVar | StateFunction],
    objectives: Sequence[Objective] = (),
) -> SomeModel:
    """A model of these very objects, and of whatever other intervals and integers they mention."""
    part, given = copy.copy(model), list(variables)
    Model.__init__(part)
    part._token = model._token
    part.add(constraints)
    if objectives:
        part._aim([objective.expression for objective in objectives], objectives[0].maximize)
    scope = [item for constraint in part.requirements() for item in constraint.scope()]
    found = dict.fromkeys([*given, *variables_in([*scope, *(objective.expression for objective in objectives)])])
    part._intervals = [item for item in found if isinstance(item, IntervalVar)]
    part._integers = [item for item in found if isinstance(item, IntegerVar) and not isinstance(item, Hidden)]
    part._sequences = [item for item in found if isinstance(item, SequenceVar)]
    part._state_functions = [item for item in found if isinstance(item, StateFunction)]
    return part
