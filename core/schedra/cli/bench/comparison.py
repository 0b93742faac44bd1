"""One choice of plugins against another, seed by seed."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from math import exp, log, sqrt
from statistics import fmean, stdev

from attrs import frozen

from schedra.cli.bench.runs import Row, Run

STUDENT = (12.71, 4.30, 3.18, 2.78, 2.57, 2.45, 2.36, 2.31, 2.26, 2.23, 2.20, 2.18, 2.16, 2.14, 2.13)
"""The 97.5% point of Student's t, from one degree of freedom on."""
LEAST_SECONDS = 0.001
_MEASURES: dict[str, Callable[[Run], float | None]] = {
    "time": lambda run: max(run.seconds, LEAST_SECONDS),
    "conflicts": lambda run: None if run.conflicts is None else run.conflicts + 1,
    "objective": lambda run: run.objective if run.objective and run.objective > 0 else None,
}


@frozen
class Ratio:
    """The geometric mean over files and seeds, with its 95% interval of confidence if there are several seeds."""

    choice: str
    against: str
    measure: str
    mean: float
    low: float | None
    high: float | None

    def __str__(self) -> str:
        interval = "" if self.low is None else f" (95% interval {self.low:.3g} to {self.high:.3g})"
        return f"{self.measure} x {self.mean:.3g}{interval}"


def ratios(rows: Sequence[Row], labels: Sequence[str]) -> Iterator[Ratio]:
    """Each choice against the first. A seed is one sample, so the interval speaks of these files alone."""
    for label in labels[1:]:
        for name, measure in _MEASURES.items():
            logs = defaultdict[int, list[float]](list)
            for row in rows:
                for own, first in zip(row.by(label), row.by(labels[0]), strict=False):
                    if (value := measure(own)) and (reference := measure(first)):
                        logs[own.seed].append(log(value / reference))
            if samples := list(map(fmean, logs.values())):
                yield Ratio(label, labels[0], name, *interval(samples))


def interval(logs: Sequence[float]) -> tuple[float, float | None, float | None]:
    middle, freedom = fmean(logs), len(logs) - 1
    if not freedom:
        return exp(middle), None, None
    reach = (STUDENT[freedom - 1] if freedom <= len(STUDENT) else 1.96 + 2.5 / freedom) * stdev(logs) / sqrt(len(logs))
    return exp(middle), exp(middle - reach), exp(middle + reach)
