"""How the formats of this family judge a file."""

from collections.abc import Callable, Iterable
from itertools import islice

from schedra import InputError
from schedra.plugin import Source

SAMPLE = 200
"""How many rows are looked at to tell what a damaged file was."""


def resemblance(source: Source, parse: Callable[[Source], object], likeness: Callable[[Source], float]) -> float:
    """1 if the whole file parses. Otherwise less, by its `likeness` from 0 to 1, which picks the error to show."""
    try:
        parse(source)
    except InputError:
        return 0.9 * likeness(source)
    return 1


def share(verdicts: Iterable[bool]) -> float:
    """How many of the first verdicts are true, from 0 to 1."""
    sample = list(islice(verdicts, SAMPLE))
    return sum(sample) / max(len(sample), 1)
