"""What the constraints of a model say of themselves, before it is put into arrays."""

import copy
from collections.abc import Callable, Iterable
from typing import Any

from schedra.language import Constraint, IntervalVar, variables_in
from schedra.language.constraint import knows_itself
from schedra.language.forms import SAVERS

CONSTRAINTS_PER_HEARTBEAT = 256


class Sketch:
    """The `Description` that constraints are given. Each list has the built-in constraints of one part of the view."""

    def __init__(self) -> None:
        self.parts: dict[str, list[Any]] = {}

    def extended(self, constraints: Iterable[Constraint], heartbeat: Callable[[], None]) -> "Sketch":
        sketch = copy.copy(self)
        sketch.parts = {name: list(part) for name, part in self.parts.items()}
        for count, constraint in enumerate(constraints):
            if count % CONSTRAINTS_PER_HEARTBEAT == 0:
                heartbeat()
            constraint.describe_to(sketch)
            if type(constraint) not in SAVERS and _says_more(constraint):
                sketch.rest(constraint)
        return sketch

    def __getitem__(self, part: str) -> list[Any]:
        return self.parts.get(part, [])

    def _adder(part: Any) -> Callable[..., None]:
        return lambda self, constraint: self.parts.setdefault(part, []).append(constraint)

    lag, calendar, condition, rest = map(_adder, ("lags", "calendars", "conditions", "rest"))
    alternative, span, synchronization = map(_adder, ("alternatives", "spans", "synchronizations"))
    common_order = _adder("common orders")
    machine, order_rule, capacity, stock, state = map(
        _adder, ("machines", "order rules", "capacities", "stocks", "states")
    )


def _says_more(constraint: Constraint) -> bool:
    """A plugin's description may be inherited from another meaning. Nor does it reach the parts of preemptive work."""
    if not knows_itself(constraint, "describe_to"):
        return True
    return any(isinstance(item, IntervalVar) and item.preemptive for item in variables_in(constraint.scope()))
