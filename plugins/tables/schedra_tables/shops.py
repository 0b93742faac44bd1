"""Columns of a shop's routings: order and operation number, run time per piece, and priority."""

from collections import defaultdict
from fractions import Fraction
from functools import partial
from itertools import pairwise

from schedra.plugin import quoted
from schedra_tables.cells.names import folded
from schedra_tables.cells.times import Time, Times
from schedra_tables.sheets.headings import key_of
from schedra_tables.sheets.mistakes import Mistake
from schedra_tables.sheets.sheet import Record, Sheet


def read_routings(sheet: Sheet) -> None:
    """Where operation numbers repeat from order to order, a row is named by both, and follows the number before it."""
    numbers = [record["task"] for record in sheet.records]
    if len(set(numbers)) == len(numbers) or not all(number.isdecimal() and len(number) < 10 for number in numbers):
        return
    for heading in sheet.meaning("order")[: "job" not in sheet.headings]:
        sheet.promote("job", heading)
    if not all(record["job"] for record in sheet.records):
        return
    routings = defaultdict[str, list[Record]](list)
    for record in sorted(sheet.records, key=lambda record: int(record["task"])):
        routings[folded(record["job"])].append(record)
        record.cells["task"] = f"{record['job']}/{record['task']}"
    for routing in routings.values():
        for earlier, later in pairwise(routing):
            later.cells.setdefault("after", earlier["task"])
    sheet.headings.setdefault("after", "after")


class RunTimes:
    """With the setting `run time`, a row takes its setup time, and then its duration for each piece."""

    def __init__(self, sheet: Sheet, times: Times) -> None:
        self._span, self._amount = partial(times.work, sheet, column="setup time"), times.numbers(sheet).amount
        is_per_piece = times.settings.choice("run_time", {"whole": False, "per-piece": True})
        found = {column: heading for column in ("setup time", "quantity") for heading in sheet.meaning(column)[:1]}
        for column, heading in found.items() if is_per_piece else ():
            sheet.promote(column, heading)
        if found and is_per_piece is None:
            sheet.mistakes.remark(
                "A duration is the whole time of its row. To multiply it by the quantity and add the row's setup time, "
                "give the setting 'run time' the value 'per piece'."
            )

    def of(self, record: Record, durations: list[Time]) -> list[Time]:
        if not (record["setup time"] or record["quantity"]):
            return durations
        setup, quantity = record.read("setup time", self._span) or 0, record.read("quantity", self._amount)
        return [setup + (1 if quantity is None else quantity) * duration for duration in durations]


def promote_named(sheet: Sheet, times: Times, setting: str, column: str) -> None:
    """Read the further column that a setting names as `column`."""
    others = _others(sheet)

    def heading_of(name: str) -> str:
        if key_of(name) not in others:
            raise Mistake(f"the tasks have no further column {quoted(name)}{sheet.mistakes.nearest(name, others)}")
        return others[key_of(name)]

    if heading := times.settings.read(setting, heading_of):
        sheet.promote(column, heading)


def _others(sheet: Sheet) -> dict[str, str]:
    return {key_of(heading): heading for record in sheet.records[:1] for heading in record.extras}


def read_weights(sheet: Sheet, times: Times) -> list[Fraction | None]:
    """One for each row. Where 1 is the highest priority, the ranks are turned round: the last one weighs 1."""
    others = _others(sheet)
    promote_named(sheet, times, "weight_column", "weight")
    if "priority" in others and "weight" not in sheet.headings and times.goals != ["makespan"]:
        sheet.mistakes.remark(
            f"To weigh the rows by {quoted(others['priority'])}, name it in the setting 'weight column'. "
            "If 1 is the most urgent, give 'highest priority' the value 1."
        )
    weights = [record.read("weight", times.numbers(sheet).weight) for record in sheet.records]
    if not times.settings.choice("highest_priority", {"1": True, "largest": False}):
        return weights
    last = max(filter(None, weights), default=Fraction(1))
    return [None if weight is None else last + 1 - weight for weight in weights]
