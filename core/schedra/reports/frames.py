"""A schedule as a pandas data frame."""

from decimal import Decimal
from typing import Any

from schedra.errors import SchedraError
from schedra.language import Clock
from schedra.reports.overview import Overview
from schedra.reports.tabular import Cell, Moment, Period, records


def data_frame(overview: Overview) -> Any:
    try:
        import pandas
    except ImportError:
        raise SchedraError("to_dataframe needs pandas: install it, or Schedra with its extra `frames`") from None
    (headings, rows), clock = records(overview), overview.legend.clock
    columns = {}
    for index, heading in enumerate(headings):
        values = [_value(row[index], clock) for row in rows]
        has_gaps = {type(value) for value in values} == {int, type(None)}
        columns[heading] = pandas.Series(values, dtype="Int64" if has_gaps else None)
    return pandas.DataFrame(columns)


def _value(cell: Cell, clock: Clock) -> object:
    if not isinstance(cell, Moment | Period):
        return cell
    value = clock.moment(cell.ticks) if isinstance(cell, Moment) else clock.span(cell.ticks)
    return float(value) if isinstance(value, Decimal) else value
