"""`schedra solve`."""

from collections.abc import Sequence
from pathlib import Path

from attrs import evolve

from schedra.api import solve
from schedra.cli.hints import Replanning
from schedra.cli.output import Output, rendered, write_all
from schedra.cli.problem_file import ProblemFile
from schedra.cli.terminal.interrupts import interruptible
from schedra.cli.terminal.progress import Progress
from schedra.cli.terminal.streams import emit
from schedra.errors import PluginError
from schedra.files.config import discovered_settings, in_ticks, objective_ticks, read_settings
from schedra.files.hint_file import read_hint
from schedra.files.settings import Settings
from schedra.language import Model
from schedra.replanning.stability import replan

EXPLAINING = ("html", "xlsx")
"""The reports that say why there is no schedule."""


def solve_file(
    problem: ProblemFile,
    flags: Settings,
    config: Path | None,
    as_json: bool,
    outputs: Sequence[Path],
    replanning: Replanning,
    known: Path | None = None,
    explains: bool = False,
) -> int:
    """Everything that can be refused is refused before the search begins."""
    settings = discovered_settings() | (read_settings(config) if config else Settings()) | flags
    registry = settings.registry()
    if as_json and "json" not in registry.reports:
        raise PluginError("no plugin offers the report 'json'")
    targets = [Output.checked(output, registry, source=problem.path) for output in outputs]
    model, format = problem.read(registry, replanning.not_before, has_previous=replanning.previous is not None)
    model, hint = replanning.applied(model, problem.options.encoding)
    options = in_ticks(settings.options(), model.legend)
    if known:
        options = evolve(options, verify=read_hint(known, model, encoding=problem.options.encoding, remarks=[]))

    is_endless = options.time_limit is None and "time_limit" not in model.advice.options
    with interruptible(), Progress(model.legend, is_endless) as progress:
        if replanning.previous:
            price = replanning.stability and objective_ticks(replanning.stability, model.legend)
            result = replan(model, hint, price, options, progress, solve)
        else:
            result = solve(model, options, progress, hint)
    explained = [target for target in targets if result.status == "infeasible" and target.report.name in EXPLAINING]
    try:
        write_all([target for target in targets if target not in explained], result)
    finally:  # a file that cannot be written must not cost the user the result
        if as_json:
            text = rendered(registry.reports["json"], result)
            emit(text if isinstance(text, str) else text.decode())
        else:
            from schedra.cli.terminal.summary import print_summary

            print_summary(result, problem.path, format)
    if result.status == "infeasible" and (explains or model.legend.rows or explained or _has_plugins(model)):
        from schedra.cli.terminal.explanation import explanation_of, print_explanation

        left = None if options.time_limit is None else max(options.time_limit - result.stats["solve_seconds"], 0)
        lines = explanation_of(model, evolve(options, time_limit=left))
        print_explanation(lines, as_json)
        write_all(explained, evolve(result, stats=result.stats | {"explanation": lines}))
    return 0 if result.solution else 1


def _has_plugins(model: Model) -> bool:
    return any(not kind.__module__.startswith("schedra.") for kind in set(map(type, model.constraints)))
