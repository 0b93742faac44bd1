"""What users add to a model."""

from collections.abc import Iterable
from dataclasses import dataclass

from schedra import Constraint, IntervalVar, ModelError, Solution
from schedra.model import LIMIT


@dataclass(frozen=True)
class WithinShift(Constraint):
    """No multiple of `period` lies strictly inside `interval`."""

    interval: IntervalVar
    period: int

    def __post_init__(self) -> None:
        if not isinstance(self.interval, IntervalVar) or not 1 <= self.period <= LIMIT:
            raise ModelError(f"{self} needs an interval variable and a period from 1 to 2^38")

    def scope(self) -> Iterable[IntervalVar]:
        return [self.interval]

    def violation(self, solution: Solution) -> str | None:
        for start, end in solution[self.interval].parts:
            change = start - start % self.period + self.period
            if change < end:
                return f"{self.interval.name} runs across the change of shift at {change}"
        return None
