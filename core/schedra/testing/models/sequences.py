"""Random small models with a sequence."""

from random import Random

import schedra as sd
from schedra.model import Constraint, Expression, IntervalVar, Model, SequenceVar
from schedra.testing.models.parts import RELATIONS, random_precedence

MOST_RANKED = 3  # intervals whose order time does not give: brute force tries all their ranks


def sequence_model(rng: Random, size: int) -> Model:
    """Setups of either kind, startups, relations and neighbours' types. Now and then no machine ties it to time."""
    model, timed, kinds = Model(), rng.random() < 0.9, rng.randint(1, size)
    intervals = _intervals(model, rng, size if timed else min(size, MOST_RANKED), timed)
    sequence = model.sequence_var(intervals, [rng.randrange(kinds) for _ in intervals], name="order")
    for _ in range(timed * rng.choice((1, 1, 1, 1, 2))):
        transitions = [[rng.choice((0, 0, 0, 1, 1, 2, 3, 6)) for _ in range(kinds)] for _ in range(kinds)]
        startup = [rng.randint(0, 4) for _ in range(kinds)] if rng.random() < 0.3 else None
        model.add(sd.no_overlap(sequence, transitions if rng.random() < 0.85 else None, rng.random() < 0.6, startup))
    model.add(_relation(rng, sequence) for _ in range(rng.choice((0, 0, 1, 1, 2)) + (not timed)))
    if rng.random() < 0.3:
        model.add(rng.choice(RELATIONS)(_neighbour(rng, sequence), rng.randint(0, kinds)))
    if rng.random() < 0.2:
        model.add(random_precedence(model, rng))
    if rng.random() < 0.4:
        model.minimize(sum(_neighbour(rng, sequence) - 3 * sd.presence_of(interval) for interval in intervals))
    elif rng.random() < 0.7:
        model.minimize(sd.max_of(sd.end_of(interval, 20) for interval in intervals))
    return model


def common_order_model(rng: Random, size: int) -> Model:
    """Two sequences, mostly on machines, that take some or all of their intervals in one order."""
    model, count, orders = Model(), min(max(size - 1, 2), MOST_RANKED), []
    for side in "ab":
        timed = count > 2 or rng.random() < 0.8
        for k in range(count):
            first, length = rng.randint(0, count), rng.choice((1, 1, 1, 2, 0 if count == 2 else 1))
            window = first, first + (rng.randint(1, 3) if timed else 0)
            model.interval_var(start=window, length=length, optional=rng.random() < 0.25, name=f"{side}{k + 1}")
        orders.append(model.sequence_var(model.intervals[-count:], name=side))
        model.add([sd.no_overlap(orders[-1])] * timed)
    paired = rng.choice((count, count, 2))
    lists = [rng.sample(order.intervals, paired) for order in orders]
    make = sd.same_sequence if paired == count and rng.random() < 0.5 else sd.same_common_subsequence
    model.add(make(orders[0], orders[1], *lists))
    return model


def _intervals(model: Model, rng: Random, count: int, timed: bool) -> list[IntervalVar]:
    pointlike = rng.choice((0, 0, 0, 1, 2, MOST_RANKED))
    lengths = [0 if k < pointlike else rng.choice((1, 1, 2, 3)) for k in range(count)]
    rng.shuffle(lengths)
    slack = min(round((1500 if pointlike < 2 else 200) ** (1 / count)), 10) - 1 if timed else 1
    horizon, optional_share = sum(lengths) + rng.randint(1, 2) * count, rng.choice((0, 0.3, 0.6))
    for length in lengths:
        first = rng.randint(0, max(horizon - length - slack, 1))
        model.interval_var(
            start=(first, first + slack),
            length=(length, length + (rng.random() < 0.1)),
            optional=rng.random() < optional_share,
            name=f"t{len(model.intervals) + 1}",
        )
    return list(model.intervals)


def _relation(rng: Random, sequence: SequenceVar) -> Constraint:
    a, b = rng.sample(sequence.intervals, 2) if len(sequence.intervals) > 1 else sequence.intervals * 2
    b = a if rng.random() < 0.03 else b
    return rng.choice(
        (sd.first(sequence, a), sd.last(sequence, a), sd.before(sequence, a, b), sd.previous(sequence, a, b))
    )


def _neighbour(rng: Random, sequence: SequenceVar) -> Expression:
    kinds = max(sequence.types) + 1
    function = rng.choice((sd.type_of_next, sd.type_of_prev))
    kind = function(sequence, rng.choice(sequence.intervals), rng.randint(0, kinds), rng.randint(0, kinds))
    costs = [rng.randint(-1, 5) for _ in range(kinds + (rng.random() < 0.9))]
    return sd.element(costs, kind) if rng.random() < 0.5 else kind
