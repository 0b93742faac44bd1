"""A Gantt chart in text, whose size does not grow with the schedule's."""

from collections.abc import Sequence
from itertools import groupby

from attrs import frozen
from rich.cells import cell_len
from rich.text import Text

from schedra.analysis.view import ScheduleView
from schedra.cli.terminal.figures import counted
from schedra.cli.terminal.streams import can_print, printable
from schedra.language import Clock, IntervalVar, Model, Solution

MAX_ROWS = 32
MAX_LABEL = 16
MIN_COLUMNS = 10
COLOURS = (
    "cyan", "yellow", "magenta", "green", "blue", "red",
    "bright_cyan", "bright_yellow", "bright_magenta", "bright_green", "bright_blue", "bright_red",
)  # fmt: skip


@frozen
class Glyphs:
    bars: str
    """Neighbouring bars take these in turn, so that they can be told apart without colour."""
    idle: str
    instant: str


BLOCKS = Glyphs("█▓", "·", "│")
ASCII = Glyphs("#=", ".", "|")


@frozen
class Scale:
    """Lays the times from `first` to `last` over some columns."""

    first: int
    last: int
    columns: int

    def column(self, time: int) -> int:
        """The nearest border between columns."""
        span = max(1, self.last - self.first)
        return (2 * (time - self.first) * self.columns + span) // (2 * span)


Bar = tuple[str, int, int]
"""What decides its colour, its start and its end."""
Rows = list[tuple[str, list[Bar]]]


def gantt(model: Model, solution: Solution, width: int) -> list[Text]:
    """The chart's lines: a row for each named resource, or if there is none, for each task in order of start."""
    if not any(solution[interval].present for interval in model.intervals):
        return []
    noun, rows, (first, last) = (_table_rows if model.legend.rows else _model_rows)(model, solution)
    if not rows:
        return []
    shown = [(Text(printable(name)), bars) for name, bars in rows[:MAX_ROWS]]
    margin = min(MAX_LABEL, max(cell_len(label.plain) for label, _ in shown))
    scale = Scale(first, last, max(MIN_COLUMNS, width - margin - 2))
    glyphs = BLOCKS if can_print(BLOCKS.bars + BLOCKS.idle + BLOCKS.instant) else ASCII
    colours: dict[str, str] = {}
    lines = []
    for label, bars in shown:
        label.truncate(margin, overflow="crop", pad=True)
        lines.append(Text.assemble(label, " ", _bars(bars, scale, glyphs, colours)))
    clock = model.legend.clock
    lines.append(Text(" " * (margin + 1) + (_axis(scale) if clock == Clock() else _clock_axis(scale, clock)), "dim"))
    if len(rows) > len(shown):
        lines.append(Text(f"and {counted(len(rows) - len(shown), f'more {noun}')}", "dim"))
    return lines


def _model_rows(model: Model, solution: Solution) -> tuple[str, Rows, tuple[int, int]]:
    """The chosen option of an alternative stands for its head. Names that agree up to their last dot share a colour."""
    places = {interval: place for interval in model.intervals if (place := solution.placed(interval))}
    view = ScheduleView(model)
    machines = [(machine.constraint.name, machine.intervals) for machine in view.machines if machine.constraint.name]
    heads = {alternative.head for alternative in view.alternatives}
    in_order = sorted([interval for interval in places if interval not in heads] or places, key=places.__getitem__)
    rows = [
        (
            name,
            [
                (interval.name.rpartition(".")[0] or interval.name, *part)
                for interval in some
                for part in _drawn(interval, solution)
            ],
        )
        for name, some in machines or [(interval.name, (interval,)) for interval in in_order]
    ]
    extent = min(0, *(start for start, _ in places.values())), max(end for _, end in places.values())
    return "machine" if machines else "interval", rows, extent


def _table_rows(model: Model, solution: Solution) -> tuple[str, Rows, tuple[int, int]]:
    from schedra.reporting import Overview

    overview = Overview.of_schedule(model, solution)
    bars = {
        task: [(task.job or task.name, *part) for part in task.parts or [(task.start, task.end)]]
        for task in overview.tasks
        if task.present
    }
    rows = [
        (resource.name, [bar for use in resource.uses for bar in bars[use.task]]) for resource in overview.resources
    ]
    by_task = [(task.name, bars[task]) for task in sorted(bars, key=lambda task: task.start)]
    return "resource" if rows else "task", rows or by_task, overview.extent


def _bars(parts: Sequence[Bar], scale: Scale, glyphs: Glyphs, colours: dict[str, str]) -> Text:
    cells: list[int | None] = [None] * scale.columns
    for index, (_, start, end) in enumerate(parts):
        left, right = scale.column(start), scale.column(end)
        cells[left:right] = [index] * (right - left)
    if len(parts) <= scale.columns:  # on a crowded row, widening the short bars would hide all idle time
        for index, (_, start, end) in enumerate(parts):
            column = min(scale.column(start), scale.columns - 1)
            if cells[column] is None and scale.column(start) == scale.column(end):
                cells[column] = index
    line, touching = Text(), 0
    for owner, run in groupby(cells):
        length = len(list(run))
        if owner is None:
            line.append(glyphs.idle * length, "dim")
            touching = 0
            continue
        name, start, end = parts[owner]
        colour = colours.setdefault(name, COLOURS[len(colours) % len(COLOURS)])
        line.append((glyphs.bars[touching % 2] if end > start else glyphs.instant) * length, colour)
        touching += 1
    return line


def _drawn(interval: IntervalVar, solution: Solution) -> list[tuple[int, int]]:
    """A preemptive interval of size 0 has no parts, but is marked as any other instant is."""
    place = solution.placed(interval)
    return solution[interval].parts or ([place] if place else [])


def _axis(scale: Scale) -> str:
    """Round times, each beginning at its column, and the last time at the right edge."""
    last = str(scale.last)
    room = max(len(str(scale.first)), len(last)) + 4
    steps = (digit * 10**power for power in range(14) for digit in (1, 2, 5))
    step = next(step for step in steps if step * scale.columns >= room * (scale.last - scale.first))
    text = str(scale.first)
    for time in range((scale.first // step + 1) * step, scale.last, step):
        column = scale.column(time)
        if len(text) < column and column + len(str(time)) + 1 < scale.columns - len(last):
            text = text.ljust(column) + str(time)
    return text if scale.last == scale.first else f"{text} ".ljust(scale.columns - len(last)) + last


def _clock_axis(scale: Scale, clock: Clock) -> str:
    """Round times in the user's terms, each beginning at its column."""
    from schedra.reporting import marks

    room = 12 if clock.origin else len(clock.show_moment(scale.last)) + 4
    text = ""
    for time, label in marks(clock, scale.first, scale.last, scale.columns // room):
        column = scale.column(round(time))
        if len(text) <= column <= scale.columns - len(label):
            text = f"{text.ljust(column)}{label} "
    return text.rstrip() or clock.show_moment(scale.first)
