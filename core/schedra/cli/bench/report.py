"""What a benchmark found, as one table or as JSON."""

import json
import sys
from collections.abc import Iterator, Sequence

from attrs import asdict, define, field
from rich import box
from rich.table import Table
from rich.text import Text

from schedra.cli.bench.cactus import cactus_lines, proof_times
from schedra.cli.bench.comparison import ratios
from schedra.cli.bench.instances import Instance
from schedra.cli.bench.plan import Plan
from schedra.cli.bench.runs import Row, Total, better, mean
from schedra.cli.terminal.figures import counted, number, percent
from schedra.cli.terminal.streams import console, emit, is_terminal, printable, show

WIDTH = 10_000
"""Wide enough that no figure is ever cut or folded."""


@define
class Findings:
    plan: Plan
    rows: list[Row] = field(factory=list)
    contradictions: list[str] = field(factory=list)
    skipped: list[str] = field(factory=list)
    interrupted: bool = False
    _remarks: dict[str, list[str]] = field(factory=dict)

    def note(self, remark: str, instance: Instance) -> None:
        names = self._remarks.setdefault(remark, [])
        if instance.name not in names:
            names.append(instance.name)

    def notes(self) -> Iterator[str]:
        yield from self.plan.notes
        for remark, names in self._remarks.items():
            yield f"{remark}: {', '.join(names[:5])}{f' and {len(names) - 5} more' if len(names) > 5 else ''}"
        yield from self.skipped
        if self.interrupted:
            yield f"Interrupted after {len(self.rows)} of {counted(len(self.plan.instances), 'file')}."


def print_findings(findings: Findings, summary: bool, as_json: bool) -> None:
    plan = findings.plan
    totals = {label: Total.of(findings.rows, label) for label in plan.labels}
    peer = better(totals, plan.peers)
    if as_json:
        emit(json.dumps(_document(findings, totals, peer, summary), indent=1) + "\n")
        return
    lines = _total_lines(totals, peer)
    tables = [_summary_table(plan.labels, lines) if summary else _full_table(plan.labels, findings.rows, lines)]
    if is_terminal(sys.stdout) and console(width=WIDTH).measure(tables[0]).maximum > console().width:
        tables = _narrow_tables(plan.labels, [] if summary else findings.rows, lines)
    remarks = [] if summary else [_legend(findings)]
    remarks += [f"The better of the two CP-SAT settings is {peer}."] if peer else []
    show(
        Text(_title(findings), "bold"),
        *(piece for table in tables for piece in (Text(), table)),
        Text(),
        *(Text(printable(line)) for line in _compared(findings)),
        *(Text(printable(remark)) for remark in [*remarks, *findings.notes()]),
        *(Text(printable(f"CONTRADICTION: {contradiction}"), "bold red") for contradiction in findings.contradictions),
        width=WIDTH,
    )


def _compared(findings: Findings) -> Iterator[str]:
    """The plot is left out where it would have too few points to show anything."""
    labels, found = list(findings.plan.choices), list(ratios(findings.rows, list(findings.plan.choices)))
    for label in labels[1:] if found else ():
        yield f"{label} against {labels[0]}: {', '.join(str(ratio) for ratio in found if ratio.choice == label)}"
    times = proof_times(findings.rows, findings.plan.labels)
    if len(labels) > 1 and max(map(len, times.values())) > 2:
        yield from ("", *cactus_lines(times), "")


def _document(findings: Findings, totals: dict[str, Total], peer: str | None, summary: bool) -> dict[str, object]:
    options = findings.plan.options
    runs = [
        {"file": row.instance.name, **asdict(run), "proved": run.proved, "gap": row.gap(run)}
        for row in findings.rows
        for run in row.runs
    ]
    return {
        "format": "schedra-bench",
        "version": 1,
        "preemptive": findings.plan.preemptive,
        "time_limit": options.time_limit,
        "conflict_limit": options.conflict_limit,
        "solution_limit": options.solution_limit,
        "workers": options.worker_count(),
        "seeds": list(findings.plan.seeds),
        **({} if summary else {"runs": runs}),
        "totals": {label: asdict(total) for label, total in totals.items()},
        "better_cp_sat": peer,
        "comparisons": list(map(asdict, ratios(findings.rows, list(findings.plan.choices)))),
        "contradictions": findings.contradictions,
        "notes": list(findings.notes()),
        "interrupted": findings.interrupted,
    }


def _title(findings: Findings) -> str:
    options, seeds = findings.plan.options, findings.plan.seeds
    facts = [
        counted(len(findings.rows), "preemptive file" if findings.plan.preemptive else "file"),
        counted(options.worker_count(), "worker"),
    ]
    if options.time_limit is not None:
        facts.append(f"at most {options.time_limit:g} s")
    for limit, noun in ((options.conflict_limit, "conflict"), (options.solution_limit, "schedule")):
        if limit is not None:
            facts.append(f"at most {counted(limit, noun)}")
    facts.append(f"seed {seeds[0]}" if len(seeds) == 1 else f"means over seeds {seeds[0]} to {seeds[-1]}")
    return ", ".join(facts)


def _legend(findings: Findings) -> str:
    marks = "* proved" if len(findings.plan.seeds) == 1 else "* proved with every seed, ~ with some"
    gaps = "gap to the best known, " if any(row.best_known is not None for row in findings.rows) else ""
    return f"Each cell: objective ({marks}), {gaps}seconds, conflicts."


def _total_lines(totals: dict[str, Total], peer: str | None) -> dict[str, list[str]]:
    """Each figure that says something, for each contender."""
    every = list(totals.values())
    lines = {"proofs": [f"{total.proofs}/{total.runs}" for total in every]}
    if any(total.no_schedule for total in every):
        lines["no schedule"] = [str(total.no_schedule) for total in every]
    lines["total time"] = [f"{total.seconds:.2f} s" if total.runs else "-" for total in every]
    if any(len(total.seconds_by_seed) > 1 for total in every):
        spreads = [total.seconds_by_seed for total in every]
        lines["over seeds"] = [f"{min(times):.2f} to {max(times):.2f} s" if times else "-" for times in spreads]
    if peer and (reference := totals[peer]).seconds:
        lines["time / better CP-SAT"] = [
            f"{total.seconds / reference.seconds:.2f}" if total.runs == reference.runs else "-" for total in every
        ]
    if any(total.mean_gap is not None for total in every):
        lines["mean gap to best known"] = [percent(total.mean_gap) for total in every]
    lines["mean gap to bound"] = [percent(total.mean_gap_to_bound) for total in every]
    lines["mean conflicts"] = [_conflicts(total.mean_conflicts) for total in every]
    return lines


def _summary_table(labels: Sequence[str], lines: dict[str, list[str]]) -> Table:
    table = table_of(["", *(heading.replace(" to ", "\nto ").replace(" / ", " /\n") for heading in lines)])
    for label, *cells in zip(labels, *lines.values(), strict=True):
        table.add_row(printable(label), *cells)
    return table


def _full_table(labels: Sequence[str], rows: Sequence[Row], lines: dict[str, list[str]]) -> Table:
    known = any(row.best_known is not None or row.instance.known.infeasible for row in rows)
    table = table_of(["file", *["best known"] * known, *labels])
    columns = [_aligned([_cell(row, label, known) for row in rows]) for label in labels]
    for row, *cells in zip(rows, *columns, strict=True):
        best = "infeasible" if row.instance.known.infeasible else number(row.best_known)
        style = "bold red" if row.contradictions() else None
        table.add_row(printable(row.instance.name), *[best] * known, *cells, style=style)
    table.add_section()
    for heading, figures in lines.items():
        table.add_row(heading, *[""] * known, *figures)
    return table


def _narrow_tables(labels: Sequence[str], rows: Sequence[Row], lines: dict[str, list[str]]) -> list[Table]:
    """For a terminal that would fold the usual table: a file's contenders come one below the other."""
    totals = table_of(["", *labels])
    for heading, figures in lines.items():
        totals.add_row(heading, *figures)
    if not rows:
        return [totals]
    known = any(row.best_known is not None for row in rows)
    cells = iter(_aligned([_cell(row, label, known) for row in rows for label in labels]))
    files = table_of(["file", "contender", "result"])
    for row in rows:
        for label in labels:
            name = row.instance.name if label == labels[0] else ""
            style = "bold red" if row.contradictions() else None
            files.add_row(printable(name), printable(label), next(cells), style=style)
    return [files, totals]


def table_of(headings: Sequence[str]) -> Table:
    table = Table(box=box.SQUARE, show_edge=False, pad_edge=False)
    for index, heading in enumerate(headings):
        text = "\n".join(map(printable, heading.split("\n")))
        table.add_column(text, justify="right" if index else "left", no_wrap=True)
    return table


def _cell(row: Row, label: str, with_gap: bool) -> list[str]:
    runs = row.by(label)
    if not runs:
        return ["skipped ", *[""] * (2 + with_gap)]
    objective = mean(run.objective for run in runs)
    outcome = number(objective) if objective is not None else min(run.status for run in runs)
    proofs = sum(run.proved for run in runs)
    return [
        outcome + ("*" if proofs == len(runs) else "~" if proofs else " "),
        *[percent(mean(map(row.gap, runs)))] * with_gap,
        f"{mean(run.seconds for run in runs):.2f}",
        _conflicts(mean(run.conflicts for run in runs)),
    ]


def _conflicts(count: float | None) -> str:
    return "-" if count is None else f"{count:,.0f}"


def _aligned(cells: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(part.rjust(width) for part, width in zip(cell, widths, strict=True)) for cell in cells]
