"""Seeded random models with sequences: setups, startups, relations and costs, beside the rest of the language."""

from random import Random

from cp_optimizer_models import CAREFUL, Stage, drawn

import schedra as sd
from schedra import testing
from schedra.model import Expression, IntervalVar, Model, SequenceVar


def random_sequence_model(seed: int) -> Model:
    """4 to about 10 intervals, some optional, of length 0 or options of an alternative, in one to three sequences."""
    rng = Random(seed)
    stages: list[Stage] = [_intervals, *[_sequence] * rng.choice((1, 1, 2, 2, 3))]
    stages += [_relate] * rng.randint(0, 4) + [_extend] * rng.randint(0, 3)
    return drawn([*stages, *[_aim] * (rng.random() < 0.95)], rng, rng.random() < CAREFUL)


def _intervals(model: Model, rng: Random) -> None:
    horizon, instants, optionals = rng.randint(12, 36), rng.choice((0, 0.2, 0.7)), rng.choice((0, 0.3, 0.7))

    def interval(optional: bool, size: tuple[int, int] | None = None) -> IntervalVar:
        least, release = 0 if rng.random() < instants else rng.randint(1, 4), rng.choice((0, 0, 0, -3, 2, 6))
        size = size or (least, least + rng.choice((0, 0, 0, 2)))
        end = release, rng.choice((horizon, rng.randint(horizon // 2 + 4, horizon)))
        name = f"a{len(model.intervals) + 1}"
        return model.interval_var(start=(release, horizon), end=end, size=size, optional=optional, name=name)

    for _ in range(rng.choice((0, 0, 1, 2))):
        head = interval(rng.random() < optionals, (0, 6))
        model.add(sd.alternative(head, [interval(True), interval(True)]))
    for _ in range(max(rng.randint(4, 7) - len(model.intervals), 2)):
        interval(rng.random() < optionals)


def _sequence(model: Model, rng: Random) -> None:
    if model.sequences and rng.random() < 0.4:
        members = list(rng.choice(model.sequences).intervals)
        rng.shuffle(members)
    else:
        members = rng.sample(model.intervals, min(rng.choice((1, 2, 3, 4, 4, 5, 5, 6)), len(model.intervals)))
    count = rng.randint(1, 4) if rng.random() < 0.7 else None
    types = [rng.randrange(count) for _ in members] if count else None
    sequence, kinds = model.sequence_var(members, types), range(count or len(members))
    for _ in range(rng.choice((0, 1, 1, 1, 1, 1, 2))):
        times = rng.choice(((0, 0, 0, 1), (0, 1, 2, 3), (0, 0, 1, 7)))
        matrix = [[rng.choice(times) for _ in kinds] for _ in kinds] if rng.random() < 0.8 else None
        startup = [rng.randint(0, 8) for _ in kinds] if rng.random() < 0.3 else None
        model.add(sd.no_overlap(sequence, matrix, direct=bool(matrix) and rng.random() < 0.6, startup=startup))


def _relate(model: Model, rng: Random) -> None:
    sequence = rng.choice(model.sequences)
    kind = rng.random()
    if kind < 0.25:
        neighbour, value = _neighbour(sequence, rng), rng.choice(sequence.types)
        model.add(rng.choice((neighbour == value, neighbour != value, neighbour <= value)))
    elif kind < 0.5 or len(sequence.intervals) == 1:
        model.add(rng.choice((sd.first, sd.last))(sequence, rng.choice(sequence.intervals)))
    else:
        model.add(rng.choice((sd.before, sd.previous))(sequence, *rng.sample(sequence.intervals, 2)))


def _extend(model: Model, rng: Random) -> None:
    model.add((testing.random_precedence if rng.random() < 0.6 else testing.random_constraint)(model, rng))


def _neighbour(sequence: SequenceVar, rng: Random) -> Expression:
    beside = rng.choice((sd.type_of_next, sd.type_of_prev))
    return beside(sequence, rng.choice(sequence.intervals), rng.randint(-2, 6), rng.randint(-2, 6))


def _setup_costs(sequence: SequenceVar, rng: Random) -> list[Expression]:
    """After the types, each row has the cost of being at the edge and that of being absent."""
    edge, beside = max(sequence.types) + 1, rng.choice((sd.type_of_next, sd.type_of_prev))
    costs = [[rng.randint(0, 9) for _ in range(edge + 2)] for _ in range(edge)]
    return [sd.element(costs[kind], beside(sequence, one, edge, edge + 1)) for one, kind in sequence.type_of.items()]


def _aim(model: Model, rng: Random) -> None:
    terms = [rng.randint(2, 12) * (1 - sd.presence_of(interval)) for interval in model.intervals if interval.optional]
    if rng.random() < 0.6:
        terms.append(sd.max_of(sd.end_of(interval) for interval in model.intervals))
    else:
        terms += [rng.randint(-2, 3) * sd.end_of(one, rng.randint(0, 12)) for one in rng.sample(model.intervals, 3)]
    for sequence in model.sequences:
        kind = rng.random()
        if kind < 0.35:
            terms += _setup_costs(sequence, rng)
        elif kind < 0.5:
            terms.append(rng.randint(-3, 3) * _neighbour(sequence, rng))
    (model.minimize if rng.random() < 0.85 else model.maximize)(sum(terms))
