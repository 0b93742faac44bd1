"""A search that gives one schedule after another, as docplex's `start_search` does."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from queue import SimpleQueue
from threading import Thread
from typing import Any

from attrs import evolve

from schedra.api import Result
from schedra.language import Model, Solution
from schedra.solving.enumeration import solutions
from schedra.solving.options import Options

Solve = Callable[[Options], Result]
Step = tuple[Result, bool]
"""A result, and whether it is the last, which brings nothing new."""


class _Limit(Exception):
    pass


def improvements(solve: Solve, options: Options) -> Iterator[Step]:
    """The search goes on in a thread while the caller looks at a schedule. Closing the iterator ends it."""
    steps, stop = SimpleQueue[Any](), options.stop
    assert stop is not None

    def search() -> None:
        try:
            steps.put((solve(evolve(options, on_solution=lambda result: steps.put((result, False)))), True))
        except BaseException as error:
            steps.put(error)

    thread = Thread(target=search, name="schedra-docplex", daemon=True)
    thread.start()
    try:
        seen, is_last = None, False
        while not is_last:
            if isinstance(step := steps.get(), BaseException):
                raise step
            result, is_last = step
            if result.solution and seen != (seen := result.objectives):
                yield result, False
        yield result, True
    finally:
        stop.set()
        thread.join()


def enumeration(model: Model, solve: Solve, options: Options) -> Iterator[Step]:
    """For a model without an objective. The last result is `interrupted` or `limited` unless all were given."""
    began, count = time.perf_counter(), 1
    result = solve(options)
    if (first := result.solution) is None:
        yield result, True
        return

    def heartbeat(conflicts: int) -> None:
        used = time.perf_counter() - began, conflicts, count
        limits = options.time_limit, options.conflict_limit, options.solution_limit
        is_spent = any(limit is not None and own >= limit for own, limit in zip(used, limits, strict=True))
        if is_spent or (options.stop and options.stop.is_set()):
            raise _Limit

    def key(solution: Solution) -> list[object]:
        return [*map(solution.placed, model.intervals), *(solution[integer] for integer in model.integers)]

    def update(solution: Solution | None, **more: Any) -> Result:
        seconds = time.perf_counter() - began
        return evolve(
            result, solution=solution, stats=result.stats | {"solutions": count, "solve_seconds": seconds} | more
        )

    yield result, False
    is_complete, known = False, key(first)
    with suppress(_Limit):
        heartbeat(0)
        for solution in solutions(model, options, heartbeat):
            if key(solution) != known:
                count += 1
                yield (result := update(solution)), False
            heartbeat(0)
        is_complete = True
    is_aborted = bool(options.stop and options.stop.is_set())
    yield update(result.solution, limited=not is_complete, interrupted=is_aborted), True
