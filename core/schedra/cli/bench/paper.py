"""`schedra bench paper`: reruns published experiments."""

import json
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from attrs import asdict
from rich.text import Text

from schedra.cli.bench.instances import read_best_known
from schedra.cli.bench.report import WIDTH, table_of
from schedra.cli.terminal.interrupts import interruptible
from schedra.cli.terminal.progress import Progress
from schedra.cli.terminal.streams import emit, printable, show
from schedra.errors import InputError, SchedraError, suggestion
from schedra.files.recognition import read_model
from schedra.language import Model
from schedra.registry.experiments import Findings, Lab
from schedra.registry.hookspecs import Experiment
from schedra.registry.plugins import Registry, blaming

FOLDERS = "instances", "shared/instances"
BEST_KNOWN = "best-known.csv"


def listing(registry: Registry) -> str:
    width = max(map(len, registry.experiments), default=0)
    lines = [f"  {name:{width}}  {experiment.summary}" for name, experiment in registry.experiments.items()]
    return "".join(f"{printable(line)}\n" for line in ["Experiments:", *lines])


def rerun(
    names: Sequence[str], registry: Registry, instances: Path | None, time_limit: float, most: int | None, as_json: bool
) -> int:
    for name in names or [""]:
        if name not in registry.experiments:
            fault = f"unknown experiment {name!r}" if names else "bench paper needs the name of an experiment"
            raise InputError(f"{fault}: {suggestion(name, registry.experiments)}")
    if instances is not None and not instances.is_dir():
        raise InputError(f"{instances}: there is no such folder")
    instances, status = instances or _nearest_instances(), 0
    for name in names:
        with interruptible(), Progress() as progress:
            lab = Lab(
                time_limit=time_limit,
                instances=instances,
                most=most,
                optima=_optima(instances),
                generate=partial(_generated, registry),
                announce=progress.begin,
            )
            findings = _run(registry, registry.experiments[name], lab)
        _print(registry.experiments[name], findings, as_json)
        status |= bool(findings.contradictions)
    return status


def _run(registry: Registry, experiment: Experiment, lab: Lab) -> Findings:
    try:
        return experiment.run(lab)
    except SchedraError:
        raise
    except Exception:
        with blaming(registry.providers[Experiment, experiment.name], f"failed to run {experiment.name}"):
            raise


def _nearest_instances() -> Path | None:
    places = (folder / name for folder in (Path.cwd(), *Path.cwd().parents) for name in FOLDERS)
    return next(filter(Path.is_dir, places), None)


def _optima(instances: Path | None) -> dict[Path, int]:
    if instances is None or not (instances / BEST_KNOWN).is_file():
        return {}
    table = read_best_known(instances / BEST_KNOWN)
    return {path: known.upper for path, known in table.items() if known.upper and known.upper == known.lower}


def _generated(registry: Registry, name: str, **arguments: object) -> Model:
    if name not in registry.generators:
        raise InputError(f"the experiment needs the generator {name!r}, which no plugin offers")
    with TemporaryDirectory() as folder:
        (path := Path(folder, name)).write_text(registry.generators[name].write(**arguments), "utf-8")
        return read_model(path, registry, None)[0]


def _print(experiment: Experiment, findings: Findings, as_json: bool) -> None:
    if as_json:
        emit(json.dumps({"format": "schedra-paper", "version": 1, "name": experiment.name} | asdict(findings)) + "\n")
        return
    table = table_of([heading.replace(", ", ",\n") for heading in findings.headings])
    for row in findings.rows:
        table.add_row(*(Text(printable(_shown(cell))) for cell in row))
    notes = [Text(printable(note)) for note in findings.notes]
    notes += [Text(printable(f"CONTRADICTION: {text}"), "bold red") for text in findings.contradictions]
    show(Text(printable(experiment.summary), "bold"), Text(), table, Text(), *notes, Text(), width=WIDTH)


def _shown(cell: str | float | None) -> str:
    if cell is None or isinstance(cell, str):
        return cell or "-"
    return f"{cell:,.0f}" if isinstance(cell, int) or abs(cell) >= 100 else f"{cell:.3g}"
