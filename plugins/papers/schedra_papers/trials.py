"""Runs methods on instances, and holds their results against each other."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import schedra as sd
from schedra.plugin import Findings, Lab

DEFAULT = "Schedra's default"
BASE = "arithmetic.linear", "arithmetic.maximum", "arithmetic.boolean", "temporal.network"
GENERATED = "The instances are generated, so only the ranking of the methods compares with the paper's."
Method = Mapping[str, Any]
"""Arguments of `solve`."""
Cell = str | float | None


def only(strategy: str, *rules: str, **more: Any) -> Method:
    return {"strategy": strategy, "disable": "*", "enable": [*BASE, *rules], **more}


class Instance(NamedTuple):
    name: str
    make: Callable[[], sd.Model]
    optimum: int | None = None


def from_file(lab: Lab, path: Path) -> Instance:
    return Instance(path.stem, partial(sd.read, path), lab.optima.get(path.resolve()))


class Run(NamedTuple):
    is_solved: bool
    objective: int | None
    bound: int | None
    backtracks: int
    seconds: float


class Trials:
    """Each method, and then the default, on each instance, with one worker. All objectives are minimised."""

    def __init__(self, lab: Lab, instances: Sequence[Instance], methods: Mapping[str, Method]) -> None:
        self.lab, self.instances = lab, lab.sample(instances)
        self.runs: dict[str, list[Run]] = {label: [] for label in (*methods, DEFAULT)}
        for position, instance in enumerate(self.instances, 1):
            model = instance.make()
            for label, runs in self.runs.items():
                lab.announce(f"[{position}/{len(self.instances)}] {instance.name}  {label}")
                runs.append(self._run(model, methods.get(label, {})))

    def _run(self, model: sd.Model, method: Method) -> Run:
        result = model.solve(workers=1, time_limit=self.lab.time_limit, **method)
        if result.stats["interrupted"]:
            raise KeyboardInterrupt
        is_solved = result.status == ("optimal" if model.objective else "feasible")
        bound = sd.LIMIT if result.status == "infeasible" else result.bound
        return Run(is_solved, result.objective, bound, result.stats["conflicts"], result.stats["solve_seconds"])

    def solved(self, label: str) -> int:
        return sum(run.is_solved for run in self.runs[label])

    def common(self, label: str) -> list[Run]:
        """Its runs on the instances that all methods solved."""
        rows = zip(self.runs[label], *self.runs.values(), strict=True)
        return [own for own, *every in rows if all(run.is_solved for run in every)]

    def contradictions(self) -> Iterator[str]:
        for instance, *runs in zip(self.instances, *self.runs.values(), strict=True):
            values = [value for value in (instance.optimum, *(run.objective for run in runs)) if value is not None]
            for label, run in zip(self.runs, runs, strict=True):
                if values and run.bound is not None and run.bound > min(values):
                    yield f"{instance.name}: {label} proves at least {run.bound}, but {min(values)} is possible"
                if instance.optimum is not None and run.objective is not None and run.objective < instance.optimum:
                    yield f"{instance.name}: {label} finds {run.objective}, below the optimum {instance.optimum}"


def means(runs: Sequence[Run]) -> tuple[Cell, Cell]:
    """Of the backtracks and of the seconds."""
    return (fmean(run.backtracks for run in runs), fmean(run.seconds for run in runs)) if runs else (None, None)


def findings(
    headings: Sequence[str], rows: Iterable[Sequence[Cell]], notes: Sequence[str], *trials: Trials
) -> Findings:
    limit = f"Each run has one worker and {trials[0].lab.time_limit:g} s. A search that learns counts its conflicts."
    contradictions = [text for one in trials for text in one.contradictions()]
    return Findings(headings, list(rows), [*notes, limit], contradictions=contradictions)
