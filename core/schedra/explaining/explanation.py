"""What `Model.explain` returns."""

from collections.abc import Sequence
from typing import Literal

from attrs import field, frozen

from schedra.explaining.bounds import Bound
from schedra.language import Constraint, IntervalVar, Legend


class Constraints(list[Constraint]):
    """`in` goes by identity, since `==` between two conditions makes a third."""

    def __contains__(self, constraint: object) -> bool:
        return any(held is constraint for held in self)


@frozen(eq=False, repr=False)
class Explanation:
    """Some `constraints` that cannot hold together within the variables' own `bounds`. True if there is a conflict."""

    status: Literal["infeasible", "feasible", "unknown"]
    constraints: list[Constraint] = field(factory=Constraints)
    """The very objects that were added, in that order."""
    bounds: list[Bound] = field(factory=list)
    """The conflict stands without any of the variables' other bounds."""
    minimal: bool = False
    """Whether it is proved that dropping any one of `constraints` leaves a schedule for the others."""
    tasks: Sequence[IntervalVar] = ()
    """The intervals that take part. The conflict stands if machines and capacities hold only these."""
    implied: Sequence[Constraint] = ()
    """Conditions that take part because the objective needs them, as an `element` needs its index in range."""
    interrupted: bool = False
    """Whether Ctrl-C ended the search."""
    legend: Legend = field(factory=Legend)

    def __bool__(self) -> bool:
        return self.status == "infeasible"

    def lines(self) -> list[str]:
        """The text, line by line, with escapes such as `\\x1b` for the control characters in names."""
        from schedra.explaining.text import lines

        return list(map(_escaped, lines(self)))

    def __repr__(self) -> str:
        return "\n".join(self.lines())


def _escaped(text: str) -> str:
    return "".join(char if char.isprintable() else char.encode("unicode_escape").decode() for char in text)
