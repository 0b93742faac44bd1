"""Projects in Patterson's format: the capacities, then each activity's duration, demands and successors.

A `stocked` file also has stocks: their number, their initial levels, and what each activity consumes and produces.
"""

from itertools import chain

from schedra import InputError, Model
from schedra.model import LIMIT
from schedra.plugin import Reader, Source
from schedra_formats.projects.project import Activity, Mode, Project, Resource, Stock, project_model, read_successor
from schedra_formats.resemblance import share
from schedra_formats.rows import Durations, Row, header_and_rows
from schedra_formats.stream import Stream


def parse(source: Source, stocked: bool) -> tuple[Project, bool]:
    """The project, and whether each of its activities begins a line."""
    header, rows = header_and_rows(source)
    count, resource_count, stock_count = _sizes(header, stocked)
    numbers, durations = Stream(header, rows), Durations()
    resources = [Resource(numbers.integer(f"the capacity of R{index + 1}")) for index in range(resource_count)]
    stocks = [Stock(numbers.integer(f"the initial level of stock {index + 1}"), []) for index in range(stock_count)]
    turnover = [stock.initial for stock in stocks]
    activities, aligned = [], True
    for number in range(1, count + 1):
        name = f"A{number}"
        aligned &= numbers.at_line_start
        duration = durations.read(*numbers.place(f"activity {number} of {count}"), name)
        demands = [numbers.integer(f"the demand of {name} for R{index + 1}") for index in range(resource_count)]
        dummy = number in (1, count) and not any([duration, *demands])
        for index, stock in enumerate(stocks):
            consumed = numbers.integer(f"what {name} consumes of stock {index + 1}")
            produced = numbers.integer(f"what {name} produces of stock {index + 1}")
            stock.moves.append((0, 0) if dummy else (consumed, produced))
            turnover[index] += sum(stock.moves[-1])
            if turnover[index] > LIMIT:
                raise numbers.error(f"with {name}, the amounts of stock {index + 1} pass the limit of 2^38 ({LIMIT})")
        successors = [
            read_successor(*numbers.place(f"a successor of {name}"), number, count)
            for _ in range(numbers.integer(f"the number of successors of {name}"))
        ]
        activities.append(Activity([Mode(duration, demands)], successors))
    numbers.require_end(f"activity {count}, the last one")
    return Project(activities, resources, stocks=stocks), aligned


def _sizes(header: Row, stocked: bool) -> tuple[int, int, int]:
    header.require_length(2 + stocked, "activities, resources and stocks" if stocked else "activities and resources")
    activities, resources = header.count(0, "activities", least=1), header.count(1, "resources")
    return activities, resources, header.count(2, "stocks") if stocked else 0


def read(source: Source, stocked: bool = False) -> Model:
    return project_model(parse(source, stocked)[0], source.preemptive)


def resembles(source: Source, stocked: bool = False) -> float:
    try:
        project, aligned = parse(source, stocked)
    except InputError:
        return 0.9 * _likeness(source, stocked)
    # Numbers that ignore the lines could fit by chance, so they must show the two dummies as well.
    [first], [last] = project.activities[0].modes, project.activities[-1].modes
    figures = [first.duration, *first.demands, last.duration, *last.demands, *project.activities[-1].successors]
    return float(aligned or not any(figures))


def _likeness(source: Source, stocked: bool) -> float:
    header, rows = header_and_rows(source)
    _, resources, stocks = _sizes(header, stocked)
    capacities = next(rows, None) if resources + stocks else None
    fits = capacities is None or len(capacities) == resources + stocks
    first = next(rows, None)
    if first is None:
        return (0.25 if stocked else 0.15) if capacities and fits else 0
    if len(first) > resources + 1 and set(first.words[: resources + 1]) == {"0"}:
        return 1  # the dummy that begins a project
    return (1 if fits else 0.5) * share(_is_activity(row, resources + 2 * stocks) for row in chain([first], rows))


def _is_activity(row: Row, amounts: int) -> bool:
    return len(row) >= amounts + 2 and row.words[amounts + 1] == str(len(row) - amounts - 2)


PATTERSON = Reader(
    "patterson", "Project with renewable resources, in Patterson's format (.rcp)", read, resembles, preemptive=True
)
