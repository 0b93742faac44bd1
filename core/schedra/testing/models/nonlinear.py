"""Random formulas with fractions, products, quotients and powers."""

from collections.abc import Callable, Sequence
from random import Random
from typing import Any

import schedra as sd
from schedra.language.expressions import RELATIONS
from schedra.model import Expression, Model

_FORMS: list[Callable[[Any, Any], Any]] = [
    lambda x, y: x + y,
    lambda x, y: x - 0.5 * y,
    lambda x, y: x * y,
    lambda x, y: x * y,
    lambda x, y: x / y,
    lambda x, y: x**2 - y,
    lambda x, y: x**3 / 7 + y,
    lambda x, y: sd.floor(x) // sd.ceil(y),
    lambda x, y: sd.trunc(x) % sd.round_of(y),
    lambda x, y: sd.floor(x) // 2 - sd.floor(y) % -3,
    lambda x, y: sd.exponent(x / 4) - y,
    lambda x, y: sd.log(x) * y,
    lambda x, y: abs(x) ** (y / 2),
    lambda x, y: sd.max_of(x, 0.3 * y),
    lambda x, y: sd.min_of(0.123456789 * x, y),
    lambda x, y: sd.element([x, 1.5, y], sd.sgn(x - y) + 1),
]


def random_formula(rng: Random, operands: Sequence[Expression], depth: int = 2) -> Expression:
    if depth == 0:
        return rng.choice(operands)
    return rng.choice(_FORMS)(
        random_formula(rng, operands, depth - 1), random_formula(rng, operands, rng.randrange(depth))
    )


def nonlinear_model(rng: Random, size: int) -> Model:
    model = Model()
    lows = [rng.randint(-4, 2) for _ in range(size)]
    integers = [model.integer_var(low, low + rng.randint(1, 8 - min(size, 6))) for low in lows]
    relation: Any = rng.choice(list(RELATIONS.values()))
    condition = relation(random_formula(rng, integers, rng.randint(1, 2)), rng.choice((0, 1, 2.5, -1, integers[0])))
    model.add(sd.if_then(integers[-1] >= 1, condition) if rng.random() < 0.3 else condition)
    rng.choice((model.minimize, model.maximize))(random_formula(rng, integers, 1))
    return model
