"""State functions, and what intervals ask of them (Laborie et al. 2009, section 5)."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, SupportsIndex

from attrs import field, frozen

from schedra.errors import ModelError
from schedra.language.constraint import Constraint, Description, Excerpt, Room
from schedra.language.constraints.segments import Claim, Segment, StateError, segments_of
from schedra.language.data.matrices import Matrix
from schedra.language.expressions import Expression, Hidden
from schedra.language.forms import Record, by_name, record, saved_form
from schedra.language.intervals import IntervalVar, Window, interval_or_window
from schedra.language.solution import Solution
from schedra.language.values import LIMIT, Range, instance, whole, whole_range

NO_STATE = -1
"""The only value that `always_no_state` allows, which no segment has."""
During = IntervalVar | Iterable[SupportsIndex]


@frozen(eq=False, repr=False, slots=False)
class StateFunction:
    """Segments of time, each with one state, for the solver to lay out. Made by `Model.state_function`."""

    name: str
    transitions: Matrix | None
    owner: object = field(kw_only=True)
    _constraints: Sequence[Constraint] = field(kw_only=True)  # its model's, to which more are appended

    def __repr__(self) -> str:
        return self.name

    def declaration(self) -> str:
        """The call that makes this variable."""
        matrix = f"{[list(row) for row in self.transitions]}, " if self.transitions else ""
        return f"state_function({matrix}name={self.name!r})"

    @cached_property
    def longest_transition(self) -> int:
        return max(map(max, self.transitions)) if self.transitions else 0

    def value_in(self, solution: Solution) -> list[Segment]:
        """Its segments in order of time: as short, and as finely divided, as the constraints allow."""
        solved = self._constraints[: solution.constraint_count]
        uses = tuple(use for use in solved if isinstance(use, StateUse) and use.function is self)
        if solution.owner not in (None, self.owner):
            raise ModelError(f"{self.name} is not a variable of the model that was solved")
        return Timeline(self, uses).segments(solution)


@frozen(eq=False, repr=False)
class StateUse(Constraint):
    """Wherever `function` has a state `during` a stretch of time, it is one of `values`. Length 0 asks nothing."""

    function: StateFunction
    during: IntervalVar | Window
    values: Range
    holds: bool = False
    """Whether one segment must cover the whole stretch, as for `always_equal` and `always_constant`."""
    align_start: bool = False
    align_end: bool = False
    constant: bool = False
    """Whether this is `always_constant`."""
    choice: Hidden | None = None
    """The state of an `always_constant` under transitions. Without them, the state follows from the schedule."""

    def scope(self) -> Iterable[IntervalVar | Expression]:
        return [item for item in (self.during, self.choice) if isinstance(item, IntervalVar | Expression)]

    def violation(self, solution: Solution) -> None:
        """One use alone can always be met. The `Timeline` of its function judges them all together."""

    def describe_to(self, description: Description) -> None:
        description.state(self)

    def __repr__(self) -> str:
        subject, (low, high) = f"{self.function.name}, {self.during}", self.values
        if not self.holds:
            return f"always_no_state({subject})" if high == NO_STATE else f"always_in({subject}, {low}, {high})"
        aligned = ", align_start=True" * self.align_start + ", align_end=True" * self.align_end
        return f"always_constant({subject}{aligned})" if self.constant else f"always_equal({subject}, {low}{aligned})"


@frozen(eq=False, repr=False)
class Timeline(Constraint):
    """Some segments of `function` meet all of its `uses`. It stands for them in `Model.requirements`."""

    function: StateFunction
    uses: tuple[StateUse, ...]

    def scope(self) -> Iterable[IntervalVar | Expression]:
        return [item for use in self.uses for item in use.scope()]

    def segments(self, solution: Solution) -> list[Segment]:
        """Raises `StateError` if there are none that meet the uses."""
        claims = []
        for use in self.uses:
            place = solution.placed(use.during) if isinstance(use.during, IntervalVar) else use.during
            if place and place[0] < place[1]:
                low, high = use.values if use.choice is None else [solution.integers[use.choice]] * 2
                claims.append(Claim(*place, low, high, use.holds, use.align_start, use.align_end, use))
        return segments_of(claims, self.function.transitions, self.function.longest_transition)

    def violation(self, solution: Solution) -> str | None:
        try:
            self.segments(solution)
        except StateError as error:
            return str(error)
        return None

    def restricted_to(self, excerpt: Excerpt) -> Sequence[Constraint]:
        fixed, own, intervals = self._by_kind
        return [*fixed, *(own[k] for k in excerpt.near(intervals, self.function.longest_transition))]

    @cached_property
    def _by_kind(self) -> tuple[list[StateUse], list[StateUse], tuple[IntervalVar, ...]]:
        """The uses during windows, those during intervals, and these intervals."""
        own = {use: use.during for use in self.uses if isinstance(use.during, IntervalVar)}
        return [use for use in self.uses if use not in own], list(own), tuple(own.values())

    def room(self) -> Room | None:
        """Only the transition that leads to a segment must not be cut."""
        windows = [(use.during, use.holds) for use in self.uses if isinstance(use.during, tuple)]
        if any(holds and end == LIMIT for (_, end), holds in windows):
            return None
        leading = [max(column) for column in zip(*self.function.transitions or (), strict=True)]
        return Room(
            after=max((time for window, _ in windows for time in window if time < LIMIT), default=0),
            units=sum(max(leading[use.values[0] : use.values[1] + 1], default=0) for use in self.uses if use.holds),
        )

    def __repr__(self) -> str:
        return f"the states of {self.function.name}"


def with_timelines(constraints: Iterable[Constraint]) -> list[Constraint]:
    """The same constraints, with one `Timeline` in place of each function's uses."""
    others: list[Constraint] = []
    uses: dict[StateFunction, list[StateUse]] = {}
    for constraint in constraints:
        if isinstance(constraint, StateUse):
            uses.setdefault(constraint.function, []).append(constraint)
        else:
            others.append(constraint)
    return [*others, *(Timeline(function, tuple(together)) for function, together in uses.items())]


def _subject(f: Any, a: Any, what: str) -> tuple[StateFunction, IntervalVar | Window]:
    return instance(f, StateFunction, what, "a state function"), interval_or_window(a, what)


def always_equal(
    f: StateFunction, a: During, value: SupportsIndex, align_start: bool = False, align_end: bool = False
) -> Constraint:
    """`a` lies within one segment of `f` whose state is `value`. An aligned start or end is the segment's too.

    `a` is an interval, which counts if it is present and its length is not 0, or a fixed `(from, to)`.
    """
    f, during = _subject(f, a, "always_equal")
    state = whole(value, f"the state of {f.name} during {during}", 0)
    if f.transitions and state >= len(f.transitions):
        known = f"its transitions cover only the states 0 to {len(f.transitions) - 1}"
        raise ModelError(f"the state of {f.name} during {during} is {state}, but {known}")
    return StateUse(f, during, (state, state), True, bool(align_start), bool(align_end))


def always_constant(f: StateFunction, a: During, align_start: bool = False, align_end: bool = False) -> Constraint:
    """`a` lies within one segment of `f`, whatever its state. Otherwise like `always_equal`."""
    f, during = _subject(f, a, "always_constant")
    highest = len(f.transitions) - 1 if f.transitions else LIMIT
    choice = Hidden(f"the state of {f.name} during {during}", 0, highest, owner=f.owner) if f.transitions else None
    return StateUse(f, during, (0, highest), True, bool(align_start), bool(align_end), True, choice)


def always_no_state(f: StateFunction, a: During) -> Constraint:
    """No segment of `f` overlaps `a`: an interval, if it is present, or a fixed `(from, to)`. A transition may."""
    return StateUse(*_subject(f, a, "always_no_state"), (NO_STATE, NO_STATE))


def state_in(f: StateFunction, during: IntervalVar | Window, low: SupportsIndex, high: SupportsIndex) -> Constraint:
    return StateUse(f, during, whole_range((low, high), f"the range of {f.name} during {during}", 0))


def _saved(use: StateUse) -> Record:
    subject, (low, high) = {"function": use.function, "during": use.during}, use.values
    if use.holds:
        kind, value = ("always_constant", {}) if use.constant else ("always_equal", {"value": low})
        return record(kind, subject | value, align_start=use.align_start, align_end=use.align_end)
    return (
        record("always_no_state", subject)
        if high == NO_STATE
        else record("state_in", subject | {"min": low, "max": high})
    )


def _loaded(make: Any, node: Any) -> Constraint:
    arguments = [node.node("function", StateFunction), node.during()]
    if make is state_in:
        function, during = _subject(arguments[0], arguments[1], "always_in")
        return state_in(function, during, *node.extremes())
    arguments += [node.plain("value", int)] if make is always_equal else []
    return make(*arguments, *(() if make is always_no_state else map(node.flag, ("align_start", "align_end"))))


saved_form(StateUse, save=_saved, load=by_name(_loaded, always_equal, always_constant, always_no_state, state_in))
