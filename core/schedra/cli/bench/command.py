"""Carries out a plan: file by file, seed by seed, one contender at a time."""

from collections.abc import Iterator
from contextlib import closing

from attrs import evolve

from schedra.cli.bench.instances import Instance
from schedra.cli.bench.peer import Peer, Unsupported
from schedra.cli.bench.plan import Plan
from schedra.cli.bench.report import Findings, print_findings
from schedra.cli.bench.runs import Row, Run
from schedra.cli.interrupts import INTERRUPTED, interruptible
from schedra.cli.progress import Progress
from schedra.cli.streams import complain, say
from schedra.errors import InputError, ModelError
from schedra.model import Model
from schedra.reading import read_model
from schedra.solving.driver import solve
from schedra.solving.options import Options


def bench_files(plan: Plan, summary: bool, as_json: bool) -> int:
    """Whatever ends the benchmark early, the files that all contenders have finished are printed."""
    findings = Findings(plan)
    try:
        with interruptible(), closing(Peer()) as peer, Progress() as progress:
            bench = Bench(plan, findings, peer, progress)
            for position, instance in enumerate(plan.instances, 1):
                bench.run_file(instance, f"[{position}/{len(plan.instances)}] {instance.name}")
    except KeyboardInterrupt:
        findings.interrupted = True
    finally:
        if findings.rows or findings.interrupted:
            print_findings(findings, summary, as_json)
    if findings.contradictions:
        return 1
    return INTERRUPTED if findings.interrupted else 2 if findings.skipped else 0


class Bench:
    def __init__(self, plan: Plan, findings: Findings, peer: Peer, progress: Progress) -> None:
        self._plan, self._findings, self._peer, self._progress = plan, findings, peer, progress

    def run_file(self, instance: Instance, title: str) -> None:
        """A file that cannot be used is reported and left out, since the others' results still count."""
        plan = self._plan
        self._progress.begin(title)
        try:
            model, format = read_model(instance.path, plan.registry, instance.format, preemptive=plan.preemptive)
            row = Row(evolve(instance, format=format), bool(model.objective and model.objective.maximize))
            row.runs.extend(self._runs(model, row.instance, title))
        except (InputError, ModelError) as error:
            complain(error)
            self._findings.skipped.append(f"{instance.name} is left out: {error}")
            return
        self._findings.rows.append(row)
        if instance.known.set_aside:
            other = "without" if plan.preemptive else "with"
            self._findings.note(
                f"The best known bounds are not used where they are for work {other} preemption", instance
            )
        for contradiction in row.contradictions():
            self._findings.contradictions.append(f"{instance.name}: {contradiction}")
            say(f"CONTRADICTION: {self._findings.contradictions[-1]}")

    def _runs(self, model: Model, instance: Instance, title: str) -> Iterator[Run]:
        for seed in self._plan.seeds:
            for label, options in self._plan.choices.items():
                self._progress.begin(f"{title}, {label}")
                yield self._solved(model, label, evolve(options, seed=seed))
            for label in self._plan.peers:
                self._progress.begin(f"{title}, {label}")
                try:
                    run = self._peer.solve(instance, label, evolve(self._plan.options, seed=seed))
                except Unsupported as reason:
                    self._findings.note(f"CP-SAT is skipped where {reason}", instance)
                    break
                if run.status == "aborted":
                    self._findings.note(f"{label} aborted, which counts as unproved at the full limit", instance)
                yield run

    def _solved(self, model: Model, label: str, options: Options) -> Run:
        result = solve(model, options, self._progress)
        if result.stats.get("interrupted"):
            raise KeyboardInterrupt
        seconds, conflicts = result.stats["solve_seconds"], result.stats["conflicts"]
        firsts = {value: second for second, value, _ in reversed(result.stats["progress"]) if value is not None}
        run = Run(label, options.seed, str(result.status), seconds, result.objective, result.bound, conflicts)
        return evolve(run, progress=sorted((second, value) for value, second in firsts.items()))
