"""Checks a schedule whose file lacks values that the solver chooses besides the user's, such as variable heights."""

from collections.abc import Callable, Collection, Iterator
from itertools import product
from math import prod

from attrs import evolve

from schedra.errors import InputError
from schedra.language.functions import contents
from schedra.model import CommonOrder, Hidden, Intensity, Model, Neighbour, Rank, Solution

MAX_WORK = 200_000
"""Of trials times the size of the model."""


def completed(model: Model, partial: Solution, unknown: list[Hidden], fits: Callable[[Solution], bool]) -> Solution:
    """With values for the `unknown` that make it a schedule that `fits`, or else with the least values.

    Raises `InputError` if there are too many to try, unless the schedule is wrong whatever they are.
    """
    ranges = [range(hidden.min, hidden.max + 1) for hidden in unknown]
    size = len(model.intervals) + len(model.constraints) + len(unknown)
    is_small = prod(map(len, ranges[:64])) * size <= MAX_WORK and len(ranges) <= 64

    def having(values: tuple[int, ...]) -> Solution:
        return evolve(partial, integers={**partial.integers, **dict(zip(unknown, values, strict=True))})

    least = tuple(hidden.min for hidden in unknown)
    valid = None
    for trial in map(having, product(*ranges) if is_small else [least]):
        if not model.violations(trial):
            if fits(trial):
                return trial
            valid = valid or trial
    if is_small or any(_certain_faults(model, having(least), set(unknown))):
        return valid or having(least)
    others = f" and {len(unknown) - 1:,} more" * (len(unknown) > 1)
    raise InputError(
        f"the schedule cannot be checked: it lacks {unknown[0].name}{others}, which `schedra solve --json` lists "
        'under "hidden". The constraints that do not depend on these hold.'
    )


def _certain_faults(model: Model, solution: Solution, unknown: Collection[Hidden]) -> Iterator[str | None]:
    yield from (interval.violation(solution[interval]) for interval in model.intervals)
    yield from (integer.violation(solution[integer]) for integer in model.integers)
    is_unordered = any(isinstance(hidden, Rank) for hidden in unknown)
    for constraint in model.requirements():
        scope = constraint, *contents(constraint.scope())
        is_open = any(isinstance(item, Hidden) and item in unknown for item in scope)
        is_open |= is_unordered and any(isinstance(item, Neighbour | CommonOrder) for item in scope)
        if not is_open and not isinstance(constraint, Intensity):
            yield constraint.violation(solution)
