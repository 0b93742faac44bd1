"""`schedra bench`: runs a plan here or on a cluster, and prints the findings."""

from contextlib import closing
from pathlib import Path

from schedra.cli.bench.cactus import cactus_svg, proof_times
from schedra.cli.bench.peer import Peer
from schedra.cli.bench.plan import Plan
from schedra.cli.bench.report import Findings, print_findings
from schedra.cli.bench.runner import Bench, record
from schedra.cli.output import require_writable, write_file
from schedra.cli.terminal.interrupts import INTERRUPTED, interruptible
from schedra.cli.terminal.progress import Progress
from schedra.errors import InputError


def bench_files(plan: Plan, summary: bool, as_json: bool, cluster: str | None = None, plot: Path | None = None) -> int:
    """Whatever ends the benchmark early, the files that all contenders have finished are printed."""
    findings = Findings(plan)
    if plot and plot.suffix.lower() != ".svg":
        raise InputError(f"cannot write {plot}: the plot is a picture, so its name must end in .svg")
    if plot:
        require_writable(plot, [instance.path for instance in plan.instances])
    try:
        with interruptible(), closing(Peer()) as peer, Progress() as progress:
            if cluster is None:
                bench = Bench(plan, peer, progress)
                for position, instance in enumerate(plan.instances, 1):
                    record(bench.run_file(instance, f"[{position}/{len(plan.instances)}] {instance.name}"), findings)
            else:
                from schedra.cli.bench.remote import spread

                spread(cluster, findings, progress)
    except KeyboardInterrupt:
        findings.interrupted = True
    finally:
        if findings.rows or findings.interrupted:
            print_findings(findings, summary, as_json)
    if plot and findings.rows:
        write_file(plot, cactus_svg(proof_times(findings.rows, plan.labels)))
    if findings.contradictions:
        return 1
    return INTERRUPTED if findings.interrupted else 2 if findings.skipped else 0
