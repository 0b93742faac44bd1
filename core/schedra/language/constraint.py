"""What every constraint can do, and what it is given to do it."""

from collections.abc import Callable, Container, Iterable, Sequence
from typing import Any, NamedTuple, NoReturn, Protocol, TypeVar

from schedra.errors import ModelError
from schedra.language.intervals import IntervalVar, Window
from schedra.language.solution import Solution
from schedra.language.values import LIMIT, brief

Shared = TypeVar("Shared")


class Room(NamedTuple):
    """What a constraint asks of the horizon. See `Constraint.room`."""

    after: int = 0
    units: int = 0


class Lowering(Protocol):
    """Takes a constraint in simpler terms. `require` is all that most need; the rest is what built-in ones come to."""

    def require(self, constraint: Any) -> None:
        """Any constraint of the language must hold."""

    def suggest(self, constraint: Any) -> None:
        """One that the others imply, for the rules to reason about."""

    def has_rule(self, constraint: Any) -> bool:
        """Whether some plugin can enforce it."""

    def hold(self, condition: Any) -> bool:
        """Require a condition by its operators. False if it is of a class that has none."""

    def lag(self, first: IntervalVar, first_point: str, second: IntervalVar, second_point: str, delay: int) -> None:
        """If both are present, the second point is at least `delay` after the first."""

    def order(self, a: IntervalVar, b: IntervalVar) -> None:
        """If both are present, one ends by the time the other starts."""

    def cover(self, head: IntervalVar, members: Sequence[IntervalVar], is_choice: bool) -> None:
        """`head` is present just if some member is: exactly one, or else those that reach its start and its end."""


class Description(Protocol):
    """The parts of the schedule view. Each takes a built-in constraint that the one which is described implies."""

    def lag(self, precedence: Any) -> None: ...
    def alternative(self, alternative: Any) -> None: ...
    def span(self, span: Any) -> None: ...
    def synchronization(self, synchronize: Any) -> None: ...
    def calendar(self, forbid: Any) -> None: ...
    def machine(self, no_overlap: Any) -> None: ...
    def order_rule(self, relation: Any) -> None: ...
    def common_order(self, common_order: Any) -> None: ...
    def capacity(self, capacity: Any) -> None: ...
    def stock(self, level_bound: Any) -> None: ...
    def state(self, use: Any) -> None: ...
    def condition(self, condition: Any) -> None: ...
    def rest(self, constraint: Any) -> None:
        """`constraint` asks for more than was said of it."""


class Excerpt:
    """Some `tasks` of a model, to which constraints are restricted.

    Without a `schedule`, nothing is known of the others. With one, they lie as they do there, and `tasks` stay within
    the `window`.
    """

    schedule: Solution | None = None
    window: Window = -LIMIT, LIMIT

    def __init__(self, tasks: Container[Any]) -> None:
        self.tasks = tasks
        self._shared: dict[object, Any] = {}

    def restrict(self, constraint: "Constraint") -> Sequence["Constraint"]:
        return constraint.restricted_to(self) if knows_itself(constraint, "restricted_to") else (constraint,)

    def near(self, intervals: tuple[IntervalVar, ...], margin: int = 0) -> list[int]:
        """The positions of those that are among the tasks, or that lie within `margin` of the window."""
        return [k for k, interval in enumerate(intervals) if interval in self.tasks]

    def past(self, intervals: tuple[IntervalVar, ...], margin: int = 0) -> list[int]:
        """The positions of the others that are over before that."""
        return []

    def settled(self, expression: Any) -> Any:
        """An equal expression, in which what the tasks cannot change may be a constant."""
        return expression

    def shared(self, key: object, make: Callable[[], Shared]) -> Shared:
        """Makes something once, for all the constraints that ask for it."""
        if key not in self._shared:
            self._shared[key] = make()
        return self._shared[key]


class Constraint:
    """Something that `Model.add` takes. A plugin subclasses this to bring a constraint of its own.

    `scope` and `violation` are its meaning. Every other method has a default that is correct, and merely slower.
    """

    __slots__ = ()

    def __bool__(self) -> NoReturn:
        """Python would quietly drop one half of `1 <= level <= 2`, or of `p and q`."""
        raise ModelError(
            f"{brief(self)} has no truth value, so it cannot stand in `if`, `and`, `or`, `not` or a chained "
            "comparison: add each constraint by itself"
        )

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(map(repr, self.scope()))})"

    def scope(self) -> Iterable[Any]:
        """The intervals and expressions that it speaks of."""
        raise NotImplementedError(f"{type(self).__name__} must define scope()")

    def violation(self, solution: Solution) -> str | None:
        """How `solution` breaks it, or None if it holds. This is the constraint's definition: keep it plain."""
        raise NotImplementedError(f"{type(self).__name__} must define violation()")

    def violation_amount(self, solution: Solution) -> int:
        """By how much `solution` misses it, in its own units: 0 just if it holds."""
        return int(self.violation(solution) is not None)

    def lower_into(self, lowering: Lowering) -> bool:
        """State it in simpler terms, and return whether that says it all.

        If not, a rule for its class enforces it. Without one, `violation` is asked once its variables are fixed.
        """
        return False

    def describe_to(self, description: Description) -> None:
        """Tell heuristics and bounds what it means, through the `describe_to` of built-in constraints that it implies.

        Call `description.rest(self)` too, unless those say it all.
        """
        description.rest(self)

    def restricted_to(self, excerpt: Excerpt) -> Sequence["Constraint"]:
        """Constraints that it implies, and that say on fewer intervals what it asks of the excerpt's tasks."""
        return (self,)

    def room(self) -> Room | None:
        """Lets the solver bound open-ended intervals, which keeps proofs of infeasibility short.

        Say `Room(after, units)` if the constraint survives cutting one unit of time out of a schedule, with everything
        later moving up, wherever that unit lies past the time `after`, bar at most `units` places.
        """
        return None


def knows_itself(constraint: Constraint, method: str) -> bool:
    """False for a subclass that has a meaning of its own, of which the `method` that it inherits knows nothing."""
    return method in next(
        vars(base) for base in type(constraint).__mro__ if method in vars(base) or "violation" in vars(base)
    )
