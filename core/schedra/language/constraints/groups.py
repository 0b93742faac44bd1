"""Constraints that tie one interval to a group of others."""

from collections.abc import Iterable, Sequence
from typing import ClassVar, TypeVar

from attrs import frozen

from schedra.errors import ModelError
from schedra.language.constraint import Constraint, Description, Excerpt, Lowering, Room
from schedra.language.expressions import Constant, Expression, Operand, Sum, expression, saved_operand
from schedra.language.forms import by_name, saved_form
from schedra.language.functions import if_then, presence_of
from schedra.language.intervals import IntervalVar, distinct_intervals, one_interval
from schedra.language.solution import Solution
from schedra.language.values import brief

WIDE = 40


@frozen(eq=False, repr=False)
class Group(Constraint):
    head: IntervalVar
    members: tuple[IntervalVar, ...]

    word: ClassVar[str]

    def scope(self) -> Iterable[IntervalVar]:
        return self.head, *self.members

    def violation(self, solution: Solution) -> str | None:
        head = solution.placed(self.head)
        present = {member.name: place for member in self.members if (place := solution.placed(member))}
        if self.allows(head, [place for member in self.members if (place := solution.placed(member))]):
            return None
        return f"{brief(self)} does not hold: {self.head.name} is {head or 'absent'}, with {brief(present or 'none')}"

    def allows(self, head: tuple[int, int] | None, present: list[tuple[int, int]]) -> bool:
        raise NotImplementedError

    def _enclose(self, lowering: Lowering, exactly: bool) -> None:
        for member in self.members:
            for outer, inner in ((self.head, member), (member, self.head))[: 1 + exactly]:
                lowering.lag(outer, "start", inner, "start", 0)
                lowering.lag(inner, "end", outer, "end", 0)

    def room(self) -> Room:
        return Room()

    def __repr__(self) -> str:
        return f"{self.word}({self.head.name}, {list(self.members)})"


class Alternative(Group):
    __slots__, word = (), "alternative"

    def violation(self, solution: Solution) -> str | None:
        for option in self.members if self.head.preemptive else ():
            if solution[option].present and _switches(solution[option].parts) != _switches(solution[self.head].parts):
                return f"{brief(self)} does not hold: {self.head.name} and {option.name} have different parts"
        return Group.violation(self, solution)

    def allows(self, head: tuple[int, int] | None, present: list[tuple[int, int]]) -> bool:
        return present == ([head] if head else [])

    def lower_into(self, lowering: Lowering) -> bool:
        self._enclose(lowering, exactly=True)
        lowering.cover(self.head, self.members, is_choice=True)
        return True

    def describe_to(self, description: Description) -> None:
        description.alternative(self)


def _switches(parts: list[tuple[int, int]]) -> set[int]:
    """The times at which work begins or stops: the same for any way to cut it into parts."""
    return {start for start, end in parts if start < end} ^ {end for start, end in parts if start < end}


class Span(Group):
    __slots__, word = (), "span"

    def allows(self, head: tuple[int, int] | None, present: list[tuple[int, int]]) -> bool:
        return head == ((min(start for start, _ in present), max(end for _, end in present)) if present else None)

    def lower_into(self, lowering: Lowering) -> bool:
        self._enclose(lowering, exactly=False)
        lowering.cover(self.head, self.members, is_choice=False)
        return True

    def describe_to(self, description: Description) -> None:
        description.span(self)

    def restricted_to(self, excerpt: Excerpt) -> Sequence[Constraint]:
        """Of the members that stay where they are, only the first to start and the last to end matter."""
        if excerpt.schedule is None or len(self.members) <= WIDE:
            return (self,)
        fixed = {m: place for m in self.members if m not in excerpt.tasks and (place := excerpt.schedule.placed(m))}
        outline = {min(fixed, key=lambda m: fixed[m][0]), max(fixed, key=lambda m: fixed[m][1])} if fixed else set()
        return (
            Span(self.head, tuple(member for member in self.members if member in excerpt.tasks or member in outline)),
        )


class Synchronize(Group):
    __slots__, word = (), "synchronize"

    def allows(self, head: tuple[int, int] | None, present: list[tuple[int, int]]) -> bool:
        return head is None or all(place == head for place in present)

    def lower_into(self, lowering: Lowering) -> bool:
        self._enclose(lowering, exactly=True)
        return True

    def describe_to(self, description: Description) -> None:
        description.synchronization(self)


@frozen(eq=False, repr=False)
class CountedAlternative(Constraint):
    """If the head of `together` is present, so many of its members are, which is at least one. If not, none is."""

    together: Synchronize
    cardinality: Expression

    def scope(self) -> Iterable[IntervalVar | Expression]:
        return *self.together.scope(), self.cardinality

    def violation(self, solution: Solution) -> str | None:
        chosen, head = sum(solution[member].present for member in self.together.members), self.together.head
        if not (0 < chosen == solution[self.cardinality] if solution[head].present else chosen == 0):
            return f"{brief(self)} does not hold: {chosen} of its options are present"
        return self.together.violation(solution)

    def _parts(self) -> list[Constraint]:
        present, options = presence_of(self.together.head), list(map(presence_of, self.together.members))
        chosen = Sum(tuple((1, option) for option in options))
        counted = if_then(present, (chosen == self.cardinality) & (chosen >= 1))
        return [self.together, counted, *(if_then(option, present) for option in options)]

    def lower_into(self, lowering: Lowering) -> bool:
        for part in self._parts():
            lowering.require(part)
        return True

    def describe_to(self, description: Description) -> None:
        for part in self._parts():
            part.describe_to(description)

    def room(self) -> Room:
        return Room()

    def __repr__(self) -> str:
        return f"alternative({self.together.head.name}, {list(self.together.members)}, {self.cardinality!r})"


SomeGroup = TypeVar("SomeGroup", bound=Group)


def _group(kind: type[SomeGroup], a: IntervalVar, others: Iterable[IntervalVar]) -> SomeGroup:
    head = one_interval(a, kind.word)
    members = distinct_intervals(others, f"the {kind.word} of {head.name}")
    if head in members and kind is not Synchronize:
        raise ModelError(f"the {kind.word} of {head.name} lists {head.name} itself")
    return kind(head, members)


def alternative(a: IntervalVar, options: Iterable[IntervalVar], cardinality: Operand = 1) -> Constraint:
    """If `a` is present, exactly one of `options` is, and starts and ends with it. If `a` is absent, all are.

    With a `cardinality`, so many of them are, and `a` is absent if that is below 1.
    """
    plain, count = _group(Alternative, a, options), expression(cardinality)
    if isinstance(count, Constant) and count.value == 1:
        return plain
    if any(interval.preemptive for interval in plain.scope()):
        raise ModelError(f"the alternative of {plain.head.name} has a cardinality, so none of it may be preemptive")
    return CountedAlternative(Synchronize(plain.head, plain.members), count)


def span(a: IntervalVar, parts: Iterable[IntervalVar]) -> Constraint:
    """`a` starts with the first of the present `parts` and ends with the last. It is absent just when all are."""
    return _group(Span, a, parts)


def synchronize(a: IntervalVar, others: Iterable[IntervalVar]) -> Constraint:
    """If `a` is present, each of `others` that is present starts and ends with it."""
    return _group(Synchronize, a, others)


saved_form(
    *(Alternative, Span, Synchronize),
    save=lambda group: {"type": group.word, "interval": group.head, "members": group.members},
    load=by_name(
        lambda make, node: make(node.interval(), node.nodes("members", IntervalVar)), alternative, span, synchronize
    ),
)
saved_form(
    CountedAlternative,
    save=lambda group: {
        "type": "counted_alternative",
        "interval": group.together.head,
        "members": group.together.members,
        "cardinality": saved_operand(group.cardinality),
    },
    load={
        "counted_alternative": lambda node: alternative(
            node.interval(), node.nodes("members", IntervalVar), node.operand("cardinality")
        )
    },
)
