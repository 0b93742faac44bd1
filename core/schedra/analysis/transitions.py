"""The setup times of a sequence, as tables."""

import numpy as np
from attrs import frozen

from schedra.kernel.native import Ints
from schedra.language import LIMIT, Sequencing

MOST_TYPES_FOR_PATHS = 300  # shortest paths are cubic


@frozen(eq=False)
class Transitions:
    """All the machines of a sequence together. Only the types in use count, numbered from 0."""

    types: Ints
    """Per interval of the sequence."""
    direct: Ints
    """The least gap between neighbours, by their types."""
    always: Ints
    """The least gap that is demanded between any ordered pair."""
    least: Ints
    """A gap that any ordered pair keeps, whatever comes between them."""
    startup: Ints
    """The earliest start of the first interval; minus `LIMIT` if there is none."""

    @classmethod
    def of(cls, sequencing: Sequencing) -> "Transitions":
        sequence = sequencing.sequence
        used, types = np.unique(np.array(sequence.types, np.int64), return_inverse=True)
        direct, always = (np.zeros((len(used), len(used)), np.int64) for _ in range(2))
        startup = np.full(len(used), -LIMIT)
        for machine in sequencing.machines:
            if machine.transitions is not None:
                matrix = np.array(machine.transitions)[np.ix_(used, used)]
                direct, always = np.maximum(direct, matrix), always if machine.direct else np.maximum(always, matrix)
            if machine.startup is not None:
                startup = np.maximum(startup, np.array(machine.startup, np.int64)[used])
        shortest = np.full(len(used), LIMIT)
        np.minimum.at(
            shortest, types, np.array([interval.windows()[2][0] for interval in sequence.intervals], np.int64)
        )
        return cls(types, direct, always, np.maximum(always, _detours(direct, shortest)), startup)


def _detours(direct: Ints, shortest: Ints) -> Ints:
    """The least time from one type to another, through any others."""
    if len(direct) > MOST_TYPES_FOR_PATHS:
        return np.minimum(direct, direct.min(axis=1)[:, None] + shortest.min() + direct.min(axis=0))
    for middle in range(len(direct)):
        direct = np.minimum(direct, direct[:, middle, None] + shortest[middle] + direct[middle])
    return direct
