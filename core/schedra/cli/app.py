"""The commands and their flags. The work is done in a module for each command."""

from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from schedra.cli.flags import (
    Cluster,
    ConflictLimit,
    DateOrder,
    DecimalMark,
    Deterministic,
    Disable,
    Enable,
    Encoding,
    File,
    Format,
    Inference,
    Json,
    Now,
    Objective,
    Plugins,
    Preemptive,
    Seed,
    SolutionLimit,
    Start,
    StrategyName,
    TimeLimit,
    TimeUnit,
    Timezone,
    Workers,
    WorkLimit,
)
from schedra.cli.terminal.help import Command, Group
from schedra.cli.terminal.interrupts import INTERRUPTED
from schedra.cli.terminal.streams import complain, emit, say
from schedra.errors import SchedraError

if TYPE_CHECKING:
    from schedra.cli.problem_file import ProblemFile

BAD_INPUT = 2
PAPER, TRACEBACK = "bench paper", "--traceback"


app = typer.Typer(cls=Group, add_completion=False, context_settings={"help_option_names": ["-h", "--help"]})


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        emit(f"schedra {version('schedra')}\n")
        raise typer.Exit


@app.callback()
def schedra(
    version: Annotated[
        bool, Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
    ] = False,
    traceback: Annotated[bool, Option(TRACEBACK, help="With any command: show where an error came from.")] = False,
) -> None:
    """A constraint-based scheduling solver."""


@app.command(cls=Command)
def solve(
    context: typer.Context,
    file: File,
    format: Format = None,
    preemptive: Preemptive = False,
    objective: Objective = None,
    timezone: Timezone = None,
    start: Start = None,
    time_unit: TimeUnit = None,
    date_order: DateOrder = None,
    decimal: DecimalMark = None,
    now: Now = None,
    encoding: Encoding = None,
    advice: Annotated[
        bool, Option("--advice", help="Follow a .cpo file's parameters, starting point and phases, and show its KPIs.")
    ] = False,
    time_limit: TimeLimit = None,
    workers: Workers = None,
    seed: Seed = None,
    strategy: StrategyName = None,
    enable: Enable = None,
    disable: Disable = None,
    inference: Inference = None,
    config: Annotated[
        str | None, Option(metavar="FILE", help="TOML settings. They override schedra.toml, and flags override them.")
    ] = None,
    plugins: Plugins = None,
    conflict_limit: ConflictLimit = None,
    solution_limit: SolutionLimit = None,
    work_limit: WorkLimit = None,
    gap_limit: Annotated[
        float | None, Option(metavar="SHARE", help="Stop once the gap to the bound is this small, such as 0.01.")
    ] = None,
    absolute_gap_limit: Annotated[float | None, Option(metavar="X", help="The same, in the objective's units.")] = None,
    deterministic: Deterministic = False,
    checkpoint: Annotated[
        str | None, Option(metavar="FILE", help="Keep the best schedule in this file, and resume from it.")
    ] = None,
    cluster: Cluster = None,
    verify: Annotated[bool, Option("--verify", help="Recheck every reason, and name a propagator at fault.")] = False,
    verify_with: Annotated[
        str | None, Option(metavar="FILE", help="Name the first step that cuts off this good schedule: a report.")
    ] = None,
    trace: Annotated[
        list[str] | None, Option(metavar="RULE", help="Print its deductions on standard error. Repeatable.")
    ] = None,
    explain: Annotated[bool, Option("--explain", help="If there is no schedule, say what conflicts.")] = False,
    profile: Annotated[bool, Option("--profile", help="Show each propagator's time and prunings.")] = False,
    hint: Annotated[
        str | None, Option(metavar="FILE", help="Start from an earlier schedule: a JSON, CSV or XLSX report.")
    ] = None,
    freeze_before: Annotated[
        str | None, Option(metavar="TIME", help="What the hint starts before this time keeps its place.")
    ] = None,
    not_before: Annotated[str | None, Option(metavar="TIME", help="What is not frozen starts then or later.")] = None,
    previous: Annotated[
        str | None, Option(metavar="FILE", help="Move little from this earlier plan: a JSON, CSV or XLSX report.")
    ] = None,
    stability: Annotated[
        float | None, Option(metavar="X", min=0, help="What a change of day or machine must gain, in the objective.")
    ] = None,
    as_json: Json = False,
    output: Annotated[
        list[str] | None,
        Option("--output", "-o", metavar="FILE", help="Also write the report that the suffix names. Repeatable."),
    ] = None,
) -> int:
    """Find the best schedule. Ctrl-C returns the best one so far.

    Exits with 0 if there is a schedule, 1 if there is none, and 2 for bad input.
    """
    import numpy  # noqa: F401 (at the end of a long chain of imports, it takes up to twice as long)

    from schedra.cli.commands.solve import solve_file
    from schedra.cli.hints import Replanning
    from schedra.files.settings import Settings

    flags = Settings.of_flags(
        time_limit=time_limit,
        workers=workers,
        seed=seed,
        strategy=strategy,
        enable=enable,
        disable=disable,
        inference=inference,
        plugins=plugins,
        conflict_limit=conflict_limit,
        solution_limit=solution_limit,
        work_limit=work_limit,
        gap_limit=gap_limit,
        absolute_gap_limit=absolute_gap_limit,
        deterministic=deterministic or None,
        checkpoint=checkpoint,
        verify=verify or None,
        profile=profile or None,
        trace=trace,
        client=cluster,
    )
    problem = _problem(context)
    replanning = Replanning(_path(hint), freeze_before, not_before, _path(previous), stability)
    return solve_file(problem, flags, _path(config), as_json, _paths(output), replanning, _path(verify_with), explain)


@app.command(cls=Command)
def check(
    context: typer.Context,
    file: File,
    solution: Annotated[str, Argument(metavar="SOLUTION", help="A schedule: a JSON, CSV or XLSX report.")],
    format: Format = None,
    preemptive: Preemptive = False,
    objective: Objective = None,
    timezone: Timezone = None,
    start: Start = None,
    time_unit: TimeUnit = None,
    date_order: DateOrder = None,
    decimal: DecimalMark = None,
    now: Now = None,
    encoding: Encoding = None,
    plugins: Plugins = None,
) -> int:
    """Check a schedule against its problem, without the solver.

    Exits with 0 if it is valid, 1 if it is not, and 2 for bad input.
    """
    from schedra.cli.commands.check import check_file
    from schedra.files.config import plugin_settings

    problem = _problem(context)
    return check_file(problem, Path(solution), plugin_settings(plugins).registry())


@app.command(cls=Command)
def compare(
    old: Annotated[str, Argument(metavar="OLD", help="A JSON, CSV or XLSX report.")],
    new: Annotated[str, Argument(metavar="NEW", help="Another one.")],
    encoding: Encoding = None,
    output: Annotated[
        list[str] | None, Option("--output", "-o", metavar="FILE", help="Also write .xlsx or .html. Repeatable.")
    ] = None,
) -> int:
    """Say what moved from one plan to another, by order and by machine."""
    from schedra.cli.commands.compare import compare_files

    return compare_files(Path(old), Path(new), encoding, _paths(output))


@app.command(cls=Command)
def promise(
    context: typer.Context,
    file: File,
    previous: Annotated[str, Option(metavar="FILE", help="The plan without the new orders: a report.")],
    timezone: Timezone = None,
    start: Start = None,
    time_unit: TimeUnit = None,
    date_order: DateOrder = None,
    decimal: DecimalMark = None,
    now: Now = None,
    encoding: Encoding = None,
    time_limit: Annotated[float, Option(metavar="S", help="Seconds in which to improve the first date.")] = 1,
    workers: Workers = None,
    output: Annotated[
        list[str] | None, Option("--output", "-o", metavar="FILE", help="Write the plan that keeps it. Repeatable.")
    ] = None,
) -> int:
    """Find the earliest date for new orders that makes no other order later than it is.

    Exits with 0 if there is a date, 1 if there is none, and 2 for bad input.
    """
    from schedra.cli.commands.promise import promise_file
    from schedra.files.config import plugin_settings
    from schedra.files.settings import Settings

    settings = plugin_settings(None) | Settings.of_flags(time_limit=time_limit, workers=workers)
    return promise_file(_problem(context), Path(previous), settings, _paths(output))


@app.command(cls=Command)
def convert(
    context: typer.Context,
    file: File,
    output: Annotated[str, Argument(metavar="OUTPUT", help="The file to write. Its suffix names the format.")],
    to: Annotated[str | None, Option(metavar="NAME", help="The format to write, whatever the suffix.")] = None,
    format: Format = None,
    preemptive: Preemptive = False,
    objective: Objective = None,
    timezone: Timezone = None,
    start: Start = None,
    time_unit: TimeUnit = None,
    date_order: DateOrder = None,
    decimal: DecimalMark = None,
    now: Now = None,
    encoding: Encoding = None,
    plugins: Plugins = None,
) -> int:
    """Write a problem as a model file (.json) or for CP Optimizer (.cpo)."""
    from schedra.cli.commands.convert import convert_file
    from schedra.files.config import plugin_settings

    problem = _problem(context)
    return convert_file(problem, Path(output), to, plugin_settings(plugins).registry())


@app.command(cls=Command)
def template(
    file: Annotated[str | None, Argument(metavar="FILE", help="The workbook to write. By default plan.xlsx.")] = None,
    output: Annotated[
        list[str] | None, Option("--output", "-o", metavar="FILE", help="The same as FILE. Repeatable.")
    ] = None,
    force: Annotated[bool, Option("--force", help="Replace the file if it exists.")] = False,
    kind: Annotated[str | None, Option(metavar="NAME", help="A fuller example: shop or project.")] = None,
) -> int:
    """Write a workbook to fill in, with a small plan that `solve` reads."""
    from schedra.cli.commands.template import write_template
    from schedra.files.config import plugin_settings

    if file and output:
        raise typer.BadParameter("name the workbook once, as FILE or with --output")
    return write_template(_paths(output) or [Path(file or "plan.xlsx")], plugin_settings(None).registry(), force, kind)


@app.command("new-plugin", cls=Command)
def new_plugin(
    name: Annotated[str, Argument(metavar="NAME", help="The plugin's name, such as night-shift.")],
    output: Annotated[
        list[str] | None, Option("--output", "-o", metavar="DIR", help="The folder to write. By default NAME.")
    ] = None,
    kind: Annotated[
        str, Option(metavar="NAME", help="What it offers: a constraint, rule, brancher or tactic.")
    ] = "constraint",
) -> int:
    """Write an installable plugin, with its tests."""
    from schedra.cli.commands.new_plugin import write_plugin

    if len(_paths(output)) > 1:
        raise typer.BadParameter("a plugin has one folder, so give --output once")
    return write_plugin(name, Path((output and output[0]) or name), kind)


@app.command("plugins", cls=Command)
def list_plugins(as_json: Json = False, plugins: Plugins = None) -> int:
    """List the propagators, strategies, tactics, readers, reports and generators."""
    from schedra.cli.commands.plugins import print_offers
    from schedra.files.config import plugin_settings

    print_offers(plugin_settings(plugins).registry(), as_json)
    return 0


@app.command(cls=Command)
def bench(
    paths: Annotated[list[str], Argument(metavar="FILES_OR_FOLDERS", help="Folders are searched to any depth.")],
    choices: Annotated[
        list[str] | None,
        Option(
            "--choice",
            metavar="CHOICE",
            help="Plugins to compare, as 'label: disable=X,Y enable=Z strategy=NAME'. Repeatable.",
        ),
    ] = None,
    format: Format = None,
    preemptive: Preemptive = False,
    time_limit: Annotated[float, Option(metavar="S", help="Seconds for each run, or inf.")] = 10,
    workers: Workers = None,
    seed: Seed = None,
    repeat: Annotated[int, Option(metavar="N", min=1, help="Run everything with so many consecutive seeds.")] = 1,
    strategy: StrategyName = None,
    enable: Enable = None,
    disable: Disable = None,
    inference: Inference = None,
    plugins: Plugins = None,
    conflict_limit: ConflictLimit = None,
    solution_limit: SolutionLimit = None,
    best_known: Annotated[
        str | None, Option(metavar="CSV", help="Known bounds, in the columns file, format, lower and upper.")
    ] = None,
    alone: Annotated[bool, Option("--no-cp-sat", help="Do not run CP-SAT, even if ortools is installed.")] = False,
    cluster: Cluster = None,
    plot: Annotated[str | None, Option(metavar="FILE", help="Write the cactus plot as SVG.")] = None,
    summary: Annotated[bool, Option("--summary", help="Print the totals only.")] = False,
    as_json: Json = False,
) -> int:
    """Compare choices of plugins, and CP-SAT, on a set of files. Ctrl-C prints what is done.

    `schedra bench paper --help` lists the published experiments that it can rerun.
    Exits with 1 if a result contradicts another or a known bound, and 2 for bad input.
    """
    from schedra.cli.bench.command import bench_files
    from schedra.cli.bench.plan import Plan
    from schedra.files.config import plugin_settings
    from schedra.files.settings import Settings

    flags = Settings.of_flags(
        time_limit=time_limit,
        workers=workers,
        seed=seed,
        strategy=strategy,
        enable=enable,
        disable=disable,
        inference=inference,
        conflict_limit=conflict_limit,
        solution_limit=solution_limit,
    )
    settings = plugin_settings(plugins) | flags
    files = [Path(path) for path in paths]
    plan = Plan.of(files, format, _path(best_known), settings, choices or [], repeat, not alone, preemptive)
    return bench_files(plan, summary, as_json, cluster, _path(plot))


@app.command(PAPER, cls=Command, hidden=True, add_help_option=False)
def paper(
    context: typer.Context,
    names: Annotated[list[str] | None, Argument(metavar="NAME", help="One or more of the experiments below.")] = None,
    instances: Annotated[
        str | None, Option(metavar="DIR", help="The public files. By default the nearest folder called instances.")
    ] = None,
    time_limit: Annotated[float, Option(metavar="S", help="Seconds for each run.")] = 10,
    sample: Annotated[int | None, Option(metavar="N", min=1, help="Take only so many instances of each set.")] = None,
    plugins: Plugins = None,
    as_json: Json = False,
    help: Annotated[bool, Option("--help", "-h", help="Show this message and exit.")] = False,
) -> int:
    """Rerun a paper's experiment with its own rules and branching, beside its figures and Schedra's default.

    Exits with 1 if a result contradicts another or a known optimum, and 2 for bad input.
    """
    from schedra.cli.bench.paper import listing, rerun
    from schedra.files.config import plugin_settings

    registry = plugin_settings(plugins).registry()
    if not help:
        return rerun(names or [], registry, _path(instances), time_limit, sample, as_json)
    emit(f"{context.get_help()}\n{listing(registry)}")
    return 0


@app.command(cls=Command, context_settings={"ignore_unknown_options": True}, add_help_option=False)
def generate(
    context: typer.Context,
    words: Annotated[
        list[str] | None, Argument(metavar="NAME_AND_FLAGS", help="A generator and its flags, which NAME --help lists.")
    ] = None,
    output: Annotated[
        list[str] | None,
        Option("--output", "-o", metavar="FILE", help="Write to this file, not to standard output. Repeatable."),
    ] = None,
    plugins: Plugins = None,
    help: Annotated[bool, Option("--help", "-h", help="Show this message and exit.")] = False,
) -> int:
    """Write a random problem that `solve` reads."""
    from schedra.cli.commands.generate import generate_file, listing
    from schedra.files.config import plugin_settings

    registry = plugin_settings(plugins).registry()
    if words or not help:
        return generate_file([*(words or ()), *["--help"] * help], _paths(output), registry)
    emit(f"{context.get_help()}\n{listing(registry)}")
    return 0


def _problem(context: typer.Context) -> "ProblemFile":
    """The file of a command, with those of its flags that say how to read it."""
    from attrs import fields_dict

    from schedra.cli.problem_file import ProblemFile
    from schedra.files.options import ReadOptions

    given = context.params
    options = ReadOptions(**{name: given[name] for name in fields_dict(ReadOptions) if name in given})
    return ProblemFile(Path(given["file"]), given.get("format"), given.get("preemptive", False), options)


def _path(text: str | None) -> Path | None:
    return None if text is None else Path(text)


def _paths(texts: list[str] | None) -> list[Path]:
    return list(dict.fromkeys(map(Path, texts or ())))


def _joined(arguments: Sequence[str]) -> list[str]:
    """`bench paper` is one command, unless the words after `bench` start with files: `paper`, and no other name."""
    words = list(arguments)
    if words[:2] != PAPER.split():
        return words
    is_file = Path(words[1]).exists() and all(word.startswith("-") or Path(word).exists() for word in words[2:3])
    return words if is_file and not {"-h", "--help"} & set(words) else [PAPER, *words[2:]]


def run(arguments: Sequence[str]) -> int:
    """Run one command and return its exit status."""
    command, flags = typer.main.get_command(app), list(takewhile("--".__ne__, arguments))
    words = [*(word for word in flags if word != TRACEBACK), *arguments[len(flags) :]]
    try:
        return int(command.main(_joined(words) or ["--help"], prog_name="schedra", standalone_mode=False))
    except (KeyboardInterrupt, typer.Abort):
        return INTERRUPTED
    except (SchedraError, OSError) as error:
        complain(error, has_traceback=TRACEBACK in flags)
    except MemoryError:
        say("error: out of memory")
    except Exception as error:
        if not hasattr(error, "format_message"):  # usage errors have no public class in all versions of Typer
            raise
        say(f"error: {error.format_message()}")
        say(f"Try '{getattr(getattr(error, 'ctx', None), 'command_path', 'schedra')} --help'.")
    return BAD_INPUT
