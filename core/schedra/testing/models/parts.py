"""Random variables, precedences and expressions, from which generators make their models."""

import operator
from collections.abc import Callable
from random import Random

import schedra as sd
from schedra.model import Condition, Constraint, Expression, IntervalVar, LevelBound, Model
from schedra.testing.brute import variables_of

ASSIGNMENTS = 3000
"""About how many ways there are to place all the intervals of a model: this is what brute force costs."""
LENGTHS = (0, 1, 1, 1, 2, 2, 2, 3, 3, 4, 7)
PRECEDENCES = (sd.end_before_start, sd.end_before_end, sd.start_before_start, sd.start_before_end)
COINCIDENCES = (sd.end_at_start, sd.end_at_end, sd.start_at_start, sd.start_at_end)
MEASURES = (sd.start_of, sd.start_of, sd.end_of, sd.end_of, sd.length_of, sd.size_of)
RELATIONS = (operator.le, operator.lt, operator.ge, operator.gt, operator.eq, operator.ne)


def random_intervals(
    model: Model, rng: Random, count: int, *, lanes: int = 1, assignments: int = ASSIGNMENTS
) -> list[IntervalVar]:
    """Intervals that barely fit side by side in so many `lanes`. Some are optional, elastic, of length 0 or before 0.

    Each has as wide a window as brute force can afford, since a reason that leans on a declared bound goes untested.
    """
    placements = min(round(assignments ** (1 / count)), 14)
    lengths = [rng.choice(LENGTHS) for _ in range(count)]
    origin, horizon = rng.choice((0, 0, 1, -4)), sum(lengths) // lanes + rng.randint(0, 4)
    optional_share, elastic_share = rng.choice((0, 0.3, 0.6)), rng.choice((0, 0.2, 0.5))
    intervals = []
    for length in lengths:
        stretch = rng.randint(1, 2 if placements > 8 else 1) if rng.random() < elastic_share else 0
        slack = max(placements // (stretch + 1) - 1, 1)
        first = origin + rng.randint(0, max(horizon - length - slack, 1))
        intervals.append(
            model.interval_var(
                start=(first, first + slack),
                end=(first, first + slack + length + rng.randint(0, stretch)),
                length=(length, length + stretch),
                optional=rng.random() < optional_share,
                name=f"t{len(model.intervals) + 1}",
            )
        )
    return intervals


def random_precedence(model: Model, rng: Random) -> Constraint:
    """One of the eight, with a delay of either sign. Now and then it ties an interval to itself."""
    distinct = len(model.intervals) > 1 and rng.random() < 0.95
    a, b = rng.sample(model.intervals, 2) if distinct else [rng.choice(model.intervals)] * 2
    return rng.choice(COINCIDENCES if rng.random() < 0.2 else PRECEDENCES)(a, b, rng.randint(-3, 2))


def random_expression(model: Model, rng: Random, depth: int) -> Expression:
    """An expression on the model's variables, nested at most `depth` deep."""
    if depth <= 0:
        variable = rng.choice(variables_of(model))
        if not isinstance(variable, IntervalVar):
            return variable
        return rng.choice(MEASURES)(variable, rng.choice((0, 0, -3, 2, 9)))

    def part() -> Expression:
        return random_expression(model, rng, rng.randrange(depth))

    forms: list[Callable[[], Expression]] = [
        lambda: part() + part(),
        lambda: part() - part(),
        lambda: rng.randint(-4, 4) + rng.choice((-1, 1)) * part(),
        lambda: rng.randint(-3, 3) * part() + rng.randint(1, 3) * part(),
        lambda: abs(part() - rng.choice((part(), rng.randint(0, 5)))),
        lambda: rng.choice((sd.max_of, sd.min_of))(part() for _ in range(rng.randint(1, 3))),
        lambda: rng.choice((sd.max_of, sd.min_of))(part(), rng.randint(-1, 5)),
        lambda: random_condition(model, rng, depth - 1),
        lambda: sd.element([part() if rng.random() < 0.3 else rng.randint(-3, 6) for _ in range(5)], part()),
    ]
    if any(isinstance(constraint, LevelBound) for constraint in model.constraints):
        forms += [lambda: random_height(model, rng)] * 2
    return rng.choice(forms)()


def random_height(model: Model, rng: Random) -> Expression:
    """What an interval adds to one of the levels that the model bounds. Mostly it has a part in that level."""
    level = rng.choice([constraint.level for constraint in model.constraints if isinstance(constraint, LevelBound)])
    users = [interval for _, part in level.parts() for interval in part.scope() if isinstance(interval, IntervalVar)]
    interval = rng.choice([*users, *users, rng.choice(model.intervals)])
    return rng.choice((sd.height_at_start, sd.height_at_start, sd.height_at_end))(
        interval, level, rng.choice((0, 0, 5))
    )


def random_condition(model: Model, rng: Random, depth: int) -> Condition:
    """A condition on the model's variables, nested at most `depth` deep."""

    def part() -> Condition:
        return random_condition(model, rng, rng.randrange(depth))

    def comparison() -> Condition:
        left = random_expression(model, rng, depth)
        right = random_expression(model, rng, depth - 1) if rng.random() < 0.5 else rng.randint(-1, 6)
        condition: Condition = rng.choice(RELATIONS)(left, right)
        return condition

    forms = [comparison] * 4
    if depth > 0:
        forms += [lambda: part() & part(), lambda: part() | part(), lambda: ~part(), lambda: sd.if_then(part(), part())]
    elif model.intervals:
        forms.append(lambda: sd.presence_of(rng.choice(model.intervals)))
    return rng.choice(forms)()
