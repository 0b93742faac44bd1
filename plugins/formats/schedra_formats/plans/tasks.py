"""The rows of the sheet of tasks."""

import re
from collections.abc import Collection, Mapping
from fractions import Fraction
from functools import cache, lru_cache, partial
from itertools import product
from math import prod
from unicodedata import normalize

from attrs import frozen

from schedra.plugin import quoted
from schedra_formats.plans.mistakes import Mistake
from schedra_formats.plans.numbers import truth
from schedra_formats.plans.sheets import Record, Sheet
from schedra_formats.plans.times import MOMENTS, Time, Times, alternatives

Needs = tuple[tuple[str, int], ...]
"""Resources, each with its amount."""

MAX_ALTERNATIVES = 1000

_GROUP = re.compile(r"\([^()]*\)")
_AMOUNT = re.compile(r"(-?[0-9]+(?:[.,][0-9]+)?)(?:\s*[×*]\s*|\s*x\s+|\s+)(\S.*)", re.DOTALL)


@frozen
class Mode:
    """One alternative of a task."""

    needs: Needs
    duration: Time

    @property
    def label(self) -> str:
        return " + ".join(name if amount == 1 else f"{amount} {name}" for name, amount in self.needs)


@frozen(eq=False)
class Task:
    record: Record
    name: str
    modes: tuple[Mode, ...]
    after: tuple[tuple[str, ...], ...]
    """It follows all the tasks in one of these groups."""
    release: Time | None
    due: Time | None
    deadline: Time | None
    fixed_start: Time | None
    weight: Fraction | None
    optional: bool
    preemptive: bool
    unbroken: bool

    @property
    def place(self) -> str:
        return f"row {self.record.row}"

    @property
    def predecessors(self) -> tuple[str, ...]:
        """Those that it follows in any case."""
        return self.after[0] if len(self.after) == 1 else ()


def plain(name: str) -> str:
    """Without letter case, spacing, a final stop, or the differences between Unicode's ways to write a letter."""
    return " ".join(normalize("NFKC", name).casefold().split()).removesuffix(".")


class Spellings(dict[str, str]):
    """Resources and setup types are the same in any letter case and spacing. The first spelling stands for all."""

    def of(self, name: str) -> str:
        return self.setdefault(plain(name), str(name))


def read_tasks(
    sheet: Sheet, times: Times, spellings: Spellings, described: Collection[str], preemptive: bool
) -> list[Task]:
    rows: dict[str, int] = {}
    for record in sheet.records:
        if record["task"] and rows.setdefault(record["task"], record.row) != record.row:
            record.blame("task", f"{quoted(record['task'])} is a duplicate of the name in row {rows[record['task']]}")
    needs = cache(partial(_needs, spellings, described))
    remembered = lru_cache(None, typed=True)
    span = remembered(partial(times.span, sheet))
    moments = {column: remembered(partial(times.moment, sheet, column=column)) for column in MOMENTS}
    tasks: list[Task] = []
    for record in sheet.records:
        options = record.read("resources", needs) or [()]
        durations = record.read("duration", lambda cell: list(map(span, alternatives(cell)))) or [0]
        if len(durations) not in (1, len(options)):
            record.blame("duration", f"there are {len(durations)} durations, but {len(options)} in 'resources'")
        modes = tuple(map(Mode, options, durations * len(options)))
        release, due, deadline, fixed_start = (record.read(column, moments[column]) for column in MOMENTS)
        optional, interruptible, unbroken = (
            bool(record.read(column, truth)) for column in ("optional", "preemptive", "unbroken")
        )
        if interruptible and unbroken:
            record.blame("unbroken", "a task cannot be both preemptive and unbroken")
        is_total = record["task"].casefold() in ("total", "sum") and not (record["resources"] or record["after"])
        if is_total and tasks and durations == [sum(task.modes[0].duration for task in tasks)]:
            record.blame("task", "the row sums those above: remove it, or if it is a task, rename it")
        weight = record.read("weight", times.numbers(sheet).amount)
        manner = optional, interruptible or (preemptive and not unbroken), unbroken
        after = _after(record, rows)
        tasks.append(
            Task(record, str(record["task"]), modes, after, release, due, deadline, fixed_start, weight, *manner)
        )
    return tasks


def _needs(spellings: Spellings, described: Collection[str], cell: str) -> list[Needs]:
    options: list[Needs] = []
    for option in _multiplied_out(cell):
        amounts: dict[str, int] = {}
        for part in option:
            if not part:
                raise Mistake(f"{quoted(cell)} lacks a name beside a '+' or '|'")
            if part.count("(") > part.count(")") or ("|" in part and plain(part) not in described):
                raise Mistake(f"{quoted(cell)} has misplaced brackets: write them as in (saw | laser) + 2 crew")
            match = None if plain(part) in described else _AMOUNT.fullmatch(part)
            if match and not re.fullmatch("[1-9][0-9]{0,8}", match[1]):
                raise Mistake(f"the amount in {quoted(part)} must be a whole number from 1 to 999,999,999")
            name = spellings.of(match[2] if match else part)
            amounts[name] = amounts.get(name, 0) + (int(match[1]) if match else 1)
        if amounts in map(dict, options):
            raise Mistake(f"the alternative {quoted(' + '.join(option))} is listed twice")
        options.append(tuple(amounts.items()))
    return options


def _multiplied_out(cell: str) -> list[tuple[str, ...]]:
    """The alternatives, each with all that it needs: `(saw | laser) + crew` has two."""
    options: list[tuple[str, ...]] = []
    for option in _split(cell, "|"):
        factors = [_multiplied_out(part[1:-1]) if _GROUP.fullmatch(part) else [(part,)] for part in _split(option, "+")]
        if len(options) + prod(map(len, factors)) > MAX_ALTERNATIVES:
            raise Mistake(f"{quoted(cell)} passes the limit of {MAX_ALTERNATIVES:,} alternatives")
        options += [sum(choice, ()) for choice in product(*factors)]
    return options


def _split(text: str, separator: str) -> list[str]:
    """But not within brackets."""
    hidden = _GROUP.sub(lambda group: group[0].replace(separator, "\0"), text)
    return [part.replace("\0", separator).strip() for part in hidden.split(separator)]


def _after(record: Record, rows: Mapping[str, int]) -> tuple[tuple[str, ...], ...]:
    cell = str(record["after"])
    if cell in rows:
        return ((cell,),)
    groups = []
    for group in alternatives(cell) if cell else ():
        names = [group]
        for separator in (r"\s\+\s", r"\+", r"[,;\n]"):
            names = [one.strip() for name in names for one in ([name] if name in rows else re.split(separator, name))]
        forms = ([name, normalize("NFC", name), normalize("NFD", name)] for name in names)
        names = [next((form for form in each if form in rows), each[0]) for each in forms]
        for name in names:
            if not name:
                record.blame("after", f"{quoted(cell)} lacks a name beside a '+' or '|'")
            elif name not in rows:
                record.blame("after", f"there is no task {quoted(name)}{record.sheet.mistakes.nearest(name, rows)}")
        groups.append(tuple(dict.fromkeys(names)))
    return tuple(groups)
