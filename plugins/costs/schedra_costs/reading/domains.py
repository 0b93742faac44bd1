"""What is known of each task when a relaxation is read."""

from itertools import chain

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from schedra.plugin import END, START, Ints, Problem, Store, minus, negation, value_of, view_of

LENGTH = 2
Mask = NDArray[np.bool_]


@frozen(eq=False)
class Domains:
    terms: Ints
    """By point (the start, the end, the length) and task, as are the next two."""
    low: Ints
    high: Ints
    presence: Ints
    """By task, its literal."""
    is_present: Mask
    is_absent: Mask

    @classmethod
    def of(cls, problem: Problem, store: Store | None = None) -> "Domains":
        """At the root of a worker's `store`, or else as the variables were made."""
        view, tasks = problem.view, problem.view.tasks
        table = np.fromiter(chain.from_iterable(map(problem.task, view.intervals)), np.int64).reshape(-1, 4).T
        terms, presence = table[:3], table[3]

        def lower(some: Ints) -> Ints:
            if store is None:
                declared = [problem.store.declared(term)[0] for term in some.ravel().tolist()]
                return np.array(declared, np.int64).reshape(some.shape)
            return store.bound[view_of(some)] + value_of(some)  # type: ignore[arg-type]

        def holds(literals: Ints) -> Mask:
            return lower(view_of(literals)) >= value_of(literals)  # type: ignore[arg-type]

        low, high = lower(terms), -lower(minus(terms))  # type: ignore[arg-type]
        low[START], high[START] = np.maximum(low[START], tasks.start_min), np.minimum(high[START], tasks.start_max)
        low[END], high[END] = np.maximum(low[END], tasks.end_min), np.minimum(high[END], tasks.end_max)
        is_split = tasks.is_preemptive  # the kernel's start and end of such work may only bound it
        low[:, is_split] = np.array([tasks.start_min, tasks.end_min, tasks.length_min])[:, is_split]
        high[:, is_split] = np.array([tasks.start_max, tasks.end_max, tasks.length_max])[:, is_split]
        is_absent = holds(negation(presence)) | (low > high).any(axis=0)  # type: ignore[arg-type]
        return cls(terms, low, np.maximum(low, high), presence, holds(presence) & ~is_absent, is_absent)
