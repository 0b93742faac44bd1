"""`div` and `%`, which round towards 0, by a constant."""

from collections.abc import Callable
from typing import Any

from schedra import LIMIT, Constraint, Model, ModelError
from schedra.model import Expression
from schedra_cpo.values import Number, Ranges, choice, integer, term


class Division:
    """A quotient is a new integer variable. What defines it goes to `constraints`, and excludes no schedule."""

    def __init__(self, model: Model, constraints: list[Constraint], ranges: Ranges) -> None:
        self._model, self._constraints, self._ranges = model, constraints, ranges
        self._quotients: dict[tuple[int, int], tuple[Expression, Expression]] = {}

    def functions(self) -> dict[str, Callable[..., Any]]:
        return {
            **dict.fromkeys(("div", "intDiv"), self._quotient),
            **dict.fromkeys(("%", "mod"), lambda x, by: self._divided(x, by)[1]),
        }

    def _quotient(self, x: Any, by: Any) -> Any:
        quotient = self._divided(x, by)[0]
        return quotient if by > 0 else -quotient

    def _divided(self, x: Any, by: Any) -> tuple[Any, Any]:
        """The quotient and the remainder for the absolute value of `by`."""
        if not isinstance(by, Number) or not by:
            raise ModelError("the divisor must be a constant other than 0")
        divisor = abs(integer(by))
        if isinstance(x, Number):
            quotient, remainder = divmod(abs(integer(x)), divisor)
            return (quotient, remainder) if x >= 0 else (-quotient, -remainder)
        if (key := (id(x), divisor)) not in self._quotients:  # the remainder keeps `x` alive
            self._quotients[key] = self._defined(term(x), divisor)
        return self._quotients[key]

    def _defined(self, x: Expression, divisor: int) -> tuple[Expression, Expression]:
        low, high = self._ranges.of(x)
        most = min(max(high, -low), LIMIT) // divisor
        quotient = self._model.integer_var(0, max(most, 0), f"quotient {len(self._quotients) + 1} by {divisor}")
        remainder = (x if low >= 0 else abs(x)) - divisor * quotient
        self._constraints += [remainder >= 0, remainder < divisor]
        if low >= 0:
            return quotient, remainder
        return choice(x >= 0, quotient, -quotient), choice(x >= 0, remainder, -remainder)
