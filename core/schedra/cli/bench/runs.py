"""The runs of a benchmark: what they add up to, and whether they can all be right."""

from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean

from attrs import field, frozen

from schedra.cli.bench.instances import Instance
from schedra.cli.terminal.figures import gap


@frozen
class Run:
    """One contender on one file with one seed. `status` is a result's, or `aborted`."""

    contender: str
    seed: int
    status: str
    seconds: float
    objective: int | None = None
    bound: int | None = None
    conflicts: int | None = None
    violation: str | None = None
    """What the model finds wrong with a peer's schedule."""
    progress: Sequence[tuple[float, int]] = ()
    """The second and the objective of each better schedule."""

    @property
    def has_schedule(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def proved(self) -> bool:
        """Whether nothing is left open. Without an objective, any schedule settles the question."""
        return self.status in ("optimal", "infeasible") or (self.has_schedule and self.objective is None)


@frozen
class Row:
    """All the runs on one file."""

    instance: Instance
    maximize: bool
    runs: list[Run] = field(factory=list)

    @property
    def best_known(self) -> int | None:
        return self.instance.known.lower if self.maximize else self.instance.known.upper

    def by(self, contender: str) -> list[Run]:
        return [run for run in self.runs if run.contender == contender]

    def gap(self, run: Run) -> float | None:
        """How much worse than the best known objective it is, as a share of that."""
        if run.objective is None or self.best_known is None:
            return None
        return self._sign * (run.objective - self.best_known) / max(1, abs(self.best_known))

    def contradictions(self) -> list[str]:
        """Each schedule is held against each proof, be they the runs' own or known beforehand."""
        found = [f"{run.contender} gave an invalid schedule: {run.violation}" for run in self.runs if run.violation]
        for objective, finder in self._schedules():
            for bound, prover in self._proofs():
                if bound is None or (objective is not None and self._sign * objective < self._sign * bound):
                    schedule = "a schedule" if objective is None else f"a schedule of {objective}"
                    proof = "that there is none" if bound is None else f"a bound of {bound}"
                    found.append(f"{finder} {schedule}, but {prover} {proof}")
        return list(dict.fromkeys(found))

    @property
    def _sign(self) -> int:
        return -1 if self.maximize else 1

    def _schedules(self) -> Iterator[tuple[int | None, str]]:
        if self.best_known is not None:
            yield self.best_known, "the table of best known results has"
        for run in self.runs:
            if run.has_schedule and not run.violation:
                yield run.objective, f"{run.contender} found"

    def _proofs(self) -> Iterator[tuple[int | None, str]]:
        """Proved bounds, with None for a proof that there is no schedule."""
        known = self.instance.known
        bound = known.upper if self.maximize else known.lower
        if known.infeasible or bound is not None:
            yield bound, "the table of best known results has" if bound is not None else "it is known"
        for run in self.runs:
            if run.status == "infeasible":
                yield None, f"{run.contender} proved"
            elif (bound := run.objective if run.status == "optimal" else run.bound) is not None:
                yield bound, f"{run.contender} proved"


@frozen
class Total:
    """One contender over all the files. Means leave out the runs that have no such figure."""

    runs: int
    proofs: int
    no_schedule: int
    """Runs that ended with neither a schedule nor a proof that there is none."""
    seconds: float
    """The time for all the files, as a mean over the seeds."""
    seconds_by_seed: list[float]
    mean_gap: float | None
    mean_gap_to_bound: float | None
    mean_conflicts: float | None

    @classmethod
    def of(cls, rows: Sequence[Row], contender: str) -> "Total":
        runs = [run for row in rows for run in row.by(contender)]
        by_seed: dict[int, float] = {}
        for run in runs:
            by_seed[run.seed] = by_seed.get(run.seed, 0) + run.seconds
        return cls(
            runs=len(runs),
            proofs=sum(run.proved for run in runs),
            no_schedule=sum(not (run.proved or run.has_schedule) for run in runs),
            seconds=mean(by_seed.values()) or 0,
            seconds_by_seed=list(by_seed.values()),
            mean_gap=mean(row.gap(run) for row in rows for run in row.by(contender)),
            mean_gap_to_bound=mean(gap(run.objective, run.bound) for run in runs),
            mean_conflicts=mean(run.conflicts for run in runs),
        )


def better(totals: dict[str, Total], contenders: Iterable[str]) -> str | None:
    """The one with more proofs, and then with less time."""
    ran = [label for label in contenders if totals[label].runs]
    return min(ran, key=lambda label: (-totals[label].proofs, totals[label].seconds), default=None)


def mean(values: Iterable[float | None]) -> float | None:
    present = [value for value in values if value is not None]
    return fmean(present) if present else None
