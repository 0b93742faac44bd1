"""Carries out a plan: file by file, seed by seed, one contender at a time."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from attrs import evolve, frozen

from schedra.api import solve
from schedra.cli.bench.instances import Instance
from schedra.cli.bench.peer import Peer, Unsupported
from schedra.cli.bench.plan import Plan
from schedra.cli.bench.report import Findings
from schedra.cli.bench.runs import Row, Run
from schedra.cli.terminal.progress import Progress
from schedra.cli.terminal.streams import complain, say
from schedra.errors import InputError, ModelError, SchedraError
from schedra.files.recognition import read_model
from schedra.files.source import Source
from schedra.model import Model
from schedra.solving.options import Options


@frozen
class Outcome:
    """What came of one file: a row, or the reason why there is none."""

    instance: Instance
    row: Row | None = None
    remarks: Sequence[str] = ()
    error: SchedraError | None = None


def record(outcome: Outcome, findings: Findings) -> None:
    """A file that cannot be used is reported and left out, since the others' results still count."""
    instance = outcome.instance
    for remark in outcome.remarks:
        findings.note(remark, instance)
    if outcome.error:
        complain(outcome.error)
        findings.skipped.append(f"{instance.name} is left out: {outcome.error}")
    if outcome.row is None:
        return
    findings.rows.append(outcome.row)
    if instance.known.set_aside:
        other = "without" if findings.plan.preemptive else "with"
        findings.note(f"The best known bounds are not used where they are for work {other} preemption", instance)
    for contradiction in outcome.row.contradictions():
        findings.contradictions.append(f"{instance.name}: {contradiction}")
        say(f"CONTRADICTION: {findings.contradictions[-1]}")


class Bench:
    def __init__(self, plan: Plan, peer: Peer, progress: Progress) -> None:
        self._plan, self._peer, self._progress = plan, peer, progress

    def run_file(
        self, instance: Instance, title: str, source: Source | None = None, copy: Path | None = None
    ) -> Outcome:
        """On another machine, the file's `source` and a `copy` of it stand in for its path."""
        plan, remarks = self._plan, list[str]()
        self._progress.begin(title)
        try:
            model, format = read_model(
                source or instance.path, plan.registry, instance.format, preemptive=plan.preemptive
            )
            row = Row(evolve(instance, format=format), bool(model.objective and model.objective.maximize))
            row.runs.extend(self._runs(model, evolve(row.instance, path=copy or instance.path), title, remarks))
        except (InputError, ModelError) as error:
            return Outcome(instance, None, remarks, error)
        return Outcome(instance, row, remarks)

    def _runs(self, model: Model, instance: Instance, title: str, remarks: list[str]) -> Iterator[Run]:
        for seed in self._plan.seeds:
            for label, options in self._plan.choices.items():
                self._progress.begin(f"{title}, {label}")
                yield self._solved(model, label, evolve(options, seed=seed))
            for label in self._plan.peers:
                self._progress.begin(f"{title}, {label}")
                try:
                    run = self._peer.solve(instance, label, evolve(self._plan.options, seed=seed))
                except Unsupported as reason:
                    remarks.append(f"CP-SAT is skipped where {reason}")
                    break
                if run.status == "aborted":
                    remarks.append(f"{label} aborted, which counts as unproved at the full limit")
                yield run

    def _solved(self, model: Model, label: str, options: Options) -> Run:
        result = solve(model, options, self._progress)
        if result.stats.get("interrupted"):
            raise KeyboardInterrupt
        seconds, conflicts = result.stats["solve_seconds"], result.stats["conflicts"]
        firsts = {value: second for second, value, _ in reversed(result.stats["progress"]) if value is not None}
        run = Run(label, options.seed, str(result.status), seconds, result.objective, result.bound, conflicts)
        return evolve(run, progress=sorted((second, value) for value, second in firsts.items()))
