"""What a plugin does before and after the search, for a constraint that the kernel solves in another form."""

from collections.abc import Callable, Collection

from schedra.building.problem import Problem
from schedra.language import Expression, IntervalValue, IntervalVar, Solution


class Reformulator:
    """A `Reformulation` makes one for each problem that has its constraint. Override what you need."""

    windows: Collection[IntervalVar] = ()
    """Intervals that `postsolve` shrinks. The kernel needs only a window for each, and no variable for its length."""

    def post(self, problem: Problem) -> None:
        """Require whatever stands for the constraint."""

    def postsolve(self, values: dict[IntervalVar, IntervalValue], value: Callable[[int], int]) -> None:
        """Turn the kernel's `values` into the user's, by the `value` of each term in the same solution."""

    def blemishes(self, solution: Solution) -> int:
        """Of two schedules that are as good, users prefer the one with fewer."""
        return 0

    def tie_break(self, solution: Solution) -> Expression | None:
        """What a short second search should minimise, among the optimal schedules, to find one with fewer blemishes."""
        return None
