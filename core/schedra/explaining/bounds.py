"""The bounds that variables have of their own."""

from typing import Literal

from attrs import frozen

from schedra.language import IntegerVar, IntervalVar

Variable = IntervalVar | IntegerVar


@frozen(eq=False, repr=False)
class Bound:
    """One side of one of a variable's own ranges. An interval that is not optional has a `presence` of at least 1."""

    variable: Variable
    part: Literal["start", "end", "length", "size", "presence", "value"]
    side: Literal["min", "max"]
    value: int

    def __repr__(self) -> str:
        if self.part == "presence":
            return f"presence_of({self.variable.name})"
        subject = self.variable.name if self.part == "value" else f"{self.part}_of({self.variable.name})"
        return f"{subject} {'>=' if self.side == 'min' else '<='} {self.value}"
