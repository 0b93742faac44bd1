"""Constraints that tie one interval to a group of others."""

from collections.abc import Iterable
from typing import ClassVar, TypeVar

from attrs import frozen

from schedra.errors import ModelError
from schedra.model.constraint import Constraint, Room
from schedra.model.intervals import IntervalVar, distinct_intervals, one_interval
from schedra.model.solution import Solution
from schedra.model.values import brief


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


def _switches(parts: list[tuple[int, int]]) -> set[int]:
    """The times at which work begins or stops: the same for any way to cut it into parts."""
    return {start for start, end in parts if start < end} ^ {end for start, end in parts if start < end}


class Span(Group):
    __slots__, word = (), "span"

    def allows(self, head: tuple[int, int] | None, present: list[tuple[int, int]]) -> bool:
        return head == ((min(start for start, _ in present), max(end for _, end in present)) if present else None)


class Synchronize(Group):
    __slots__, word = (), "synchronize"

    def allows(self, head: tuple[int, int] | None, present: list[tuple[int, int]]) -> bool:
        return head is None or all(place == head for place in present)


SomeGroup = TypeVar("SomeGroup", bound=Group)


def _group(kind: type[SomeGroup], a: IntervalVar, others: Iterable[IntervalVar]) -> SomeGroup:
    head = one_interval(a, kind.word)
    members = distinct_intervals(others, f"the {kind.word} of {head.name}")
    if head in members and kind is not Synchronize:
        raise ModelError(f"the {kind.word} of {head.name} lists {head.name} itself")
    return kind(head, members)


def alternative(a: IntervalVar, options: Iterable[IntervalVar]) -> Constraint:
    """If `a` is present, exactly one of `options` is, and starts and ends with it. If `a` is absent, all are."""
    return _group(Alternative, a, options)


def span(a: IntervalVar, parts: Iterable[IntervalVar]) -> Constraint:
    """`a` starts with the first of the present `parts` and ends with the last. It is absent just when all are."""
    return _group(Span, a, parts)


def synchronize(a: IntervalVar, others: Iterable[IntervalVar]) -> Constraint:
    """If `a` is present, each of `others` that is present starts and ends with it."""
    return _group(Synchronize, a, others)
