"""The rows of the sheet of tasks."""

import re
from fractions import Fraction
from functools import cached_property, lru_cache, partial

from attrs import evolve, frozen

from schedra.plugin import quoted
from schedra_tables.cells.names import AND, folded, plain
from schedra_tables.cells.needs import Needs, Resources
from schedra_tables.cells.numbers import truth
from schedra_tables.cells.times import Time, Times, alternatives
from schedra_tables.links import Choice, Link, read_links
from schedra_tables.progress import Progress, read_progress
from schedra_tables.sheets.headings import MOMENTS
from schedra_tables.sheets.mistakes import some
from schedra_tables.sheets.sheet import Record, Sheet
from schedra_tables.shops import RunTimes, promote_named, read_weights


@frozen
class Mode:
    """One alternative of a task."""

    needs: Needs
    duration: Time
    calendar: str | None = None
    """A name in the shifts, whose hours it keeps too."""

    @property
    def label(self) -> str:
        return " + ".join(name if amount == 1 else f"{amount} {name}" for name, amount in self.needs)


@frozen(eq=False)
class Task:
    record: Record
    name: str
    job: str
    modes: tuple[Mode, ...]
    after: tuple[Choice, ...]
    """All of these must hold."""
    release: Time | None
    due: Time | None
    deadline: Time | None
    fixed_start: Time | None
    weight: Fraction | None
    optional: bool
    preemptive: bool
    unbroken: bool
    progress: Progress | None = None

    @property
    def place(self) -> str:
        return f"row {self.record.row}"

    @property
    def moments(self) -> tuple[Time | None, ...]:
        """In the order of `MOMENTS`."""
        return self.release, self.due, self.deadline, self.fixed_start

    @cached_property
    def links(self) -> list[Link]:
        return [link for choice in self.after for group in choice for link in group]

    @cached_property
    def has_plain_links(self) -> bool:
        """Whether none of them is an alternative, or has a lag or another type."""
        return all(len(choice) == 1 for choice in self.after) and all(link.is_plain for link in self.links)

    @property
    def predecessors(self) -> list[str]:
        """Those that end before it starts in any case."""
        return [link.name for choice in self.after if len(choice) == 1 for link in choice[0] if link.is_plain]


def read_tasks(sheet: Sheet, times: Times, resources: Resources, preemptive: bool) -> list[Task]:
    rows: dict[str, int] = {}
    for record in sheet.records:
        if record["task"] and rows.setdefault(record["task"], record.row) != record.row:
            record.blame("task", f"{quoted(record['task'])} is a duplicate of the name in row {rows[record['task']]}")
    links, jobs = read_links(sheet, times, rows), dict[str, str]()
    remembered = lru_cache(None, typed=True)
    span = remembered(partial(times.work, sheet))
    run_times, weights = RunTimes(sheet, times), read_weights(sheet, times)
    promote_named(sheet, times, "calendar_column", "calendar")
    moments = {column: remembered(partial(times.moment, sheet, column=column)) for column in MOMENTS}
    tasks: list[Task] = []
    for record, weight in zip(sheet.records, weights, strict=True):
        durations = record.read("duration", lambda cell: list(map(span, alternatives(cell)))) or [0]
        modes = _modes(record, resources.of(record), run_times.of(record, durations))
        if cell := record["calendar"]:
            modes = tuple(evolve(mode, calendar="" if cell == "*" else resources.names.of(cell)) for mode in modes)
        release, due, deadline, fixed_start = (record.read(column, moments[column]) for column in MOMENTS)
        optional, interruptible, unbroken = (
            bool(record.read(column, truth)) for column in ("optional", "preemptive", "unbroken")
        )
        if interruptible and unbroken:
            record.blame("unbroken", "a task cannot be both preemptive and unbroken")
        is_total = record["task"].casefold() in ("total", "sum") and not (record["resources"] or record["after"])
        if is_total and tasks and durations == [sum(task.modes[0].duration for task in tasks)]:
            record.blame("task", "the row sums those above: remove it, or if it is a task, rename it")
        manner = optional, interruptible or (preemptive and not unbroken), unbroken
        name, job = str(record["task"]), jobs.setdefault(folded(record["job"]), str(record["job"]))
        after = tuple(links.get(name, ()))
        tasks.append(Task(record, name, job, modes, after, release, due, deadline, fixed_start, weight, *manner))
    progress = read_progress(sheet, times)
    if early := [task.name for task in _out_of_order(tasks, progress)]:
        sheet.mistakes.remark(f"Begun before a predecessor had ended, and kept as it happened: {some(early)}.")
    return [_as_it_happened(task, progress[task.record]) if task.record in progress else task for task in tasks]


def _out_of_order(tasks: list[Task], progress: dict[Record, Progress]) -> list[Task]:
    finishes = {task.name: progress[task.record].finish for task in tasks if task.record in progress}

    def is_early(start: Time | None, finish: Time | None) -> bool:
        return finish is None or (start is not None and start < finish)

    begun = (task for task in tasks if task.record in progress)
    return [t for t in begun if any(is_early(progress[t.record].start, finishes.get(name)) for name in t.predecessors)]


def _as_it_happened(task: Task, progress: Progress) -> Task:
    """No rule binds what has begun. Of work that is done on an unknown machine, the needs that are certain remain."""
    record = task.record
    named = {plain(name) for name in re.split(f"[{AND},;]", record["actual resources"])} - {""}
    modes = [mode for mode in task.modes if named <= {plain(name) for name, _ in mode.needs}]
    if not modes:
        record.blame("actual resources", f"{quoted(record['actual resources'])} is in none of the row's alternatives")
    elif len(modes) > 1 and progress.finish is None:
        record.blame("actual resources", "the task is running, and has alternatives: name the one that it runs on")
    first, *others = modes or task.modes
    certain = tuple(need for need in first.needs if all(need in mode.needs for mode in others))
    free = evolve(task, after=(), release=None, deadline=None, fixed_start=None, optional=False, preemptive=False)
    return evolve(free, modes=(evolve(first, needs=certain),), progress=progress)


def _modes(record: Record, options: list[list[Needs]], durations: list[Time]) -> tuple[Mode, ...]:
    """There is one duration, or one for each alternative in the first column of resources, or in all of them."""
    flat = [needs for ways in options for needs in ways]
    if len(durations) == len(options):
        return tuple(Mode(needs, duration) for ways, duration in zip(options, durations, strict=True) for needs in ways)
    if len(durations) not in (1, len(flat)):
        record.blame("duration", f"there are {len(durations)} durations, but {len(options)} in 'resources'")
    return tuple(map(Mode, flat, durations * len(flat)))
