"""How the formats of this family judge a file."""

from collections.abc import Callable, Iterable
from itertools import islice

from attrs import evolve

from schedra import InputError
from schedra.plugin import Reader, Source

SAMPLE = 200
"""How many rows are looked at to tell what a damaged file was."""


def resemblance(source: Source, parse: Callable[[Source], object], likeness: Callable[[Source], float]) -> float:
    """1 if the whole file parses. Otherwise less, by its `likeness` from 0 to 1, which picks the error to show."""
    try:
        parse(source)
    except InputError:
        return 0.9 * likeness(source)
    return 1


def yielding(reader: Reader, *signs: Callable[[Source], bool]) -> Reader:
    """The same reader, which claims no file that shows a sign of another format."""

    def resembles(source: Source) -> float:
        score = reader.resembles(source)
        return 0 if score and source.text and any(sign(source) for sign in signs) else score

    return evolve(reader, resembles=resembles)


def share(verdicts: Iterable[bool]) -> float:
    """How many of the first verdicts are true, from 0 to 1."""
    sample = list(islice(verdicts, SAMPLE))
    return sum(sample) / max(len(sample), 1)
