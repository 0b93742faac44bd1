"""Projects in Patterson's format: the capacities, then each activity's duration, demands and successors."""

from itertools import chain

from schedra import InputError, Model
from schedra.plugin import Reader, Source
from schedra_formats.project import Activity, Project, Resource, project_model, read_successor
from schedra_formats.resemblance import share
from schedra_formats.rows import Durations, Row, header_and_rows
from schedra_formats.stream import Stream


def parse(source: Source) -> tuple[Project, bool]:
    """The project, and whether each of its activities begins a line."""
    header, rows = header_and_rows(source)
    count, resource_count = _sizes(header)
    numbers, durations = Stream(header, rows), Durations()
    resources = [Resource(numbers.integer(f"the capacity of R{index + 1}")) for index in range(resource_count)]
    activities, aligned = [], True
    for number in range(1, count + 1):
        name = f"A{number}"
        aligned &= numbers.at_line_start
        duration = durations.read(*numbers.place(f"activity {number} of {count}"), name)
        demands = [numbers.integer(f"the demand of {name} for R{index + 1}") for index in range(resource_count)]
        successors = [
            read_successor(*numbers.place(f"a successor of {name}"), number, count)
            for _ in range(numbers.integer(f"the number of successors of {name}"))
        ]
        activities.append(Activity(duration, demands, successors))
    numbers.require_end(f"activity {count}, the last one")
    return Project(activities, resources), aligned


def _sizes(header: Row) -> tuple[int, int]:
    header.require_length(2, "activities and resources")
    return header.count(0, "activities", least=1), header.count(1, "resources")


def _read(source: Source) -> Model:
    return project_model(parse(source)[0])


def _resembles(source: Source) -> float:
    try:
        project, aligned = parse(source)
    except InputError:
        return 0.9 * _likeness(source)
    # Numbers that ignore the lines could fit by chance, so they must show the two dummies as well.
    first, last = project.activities[0], project.activities[-1]
    has_dummies = not any([first.duration, *first.demands, last.duration, *last.demands, *last.successors])
    return float(aligned or has_dummies)


def _likeness(source: Source) -> float:
    header, rows = header_and_rows(source)
    _, resources = _sizes(header)
    capacities = next(rows, None) if resources else None
    first = next(rows, None)
    if first is None:
        return 0.15 if capacities and len(capacities) == resources else 0
    if len(first) > resources + 1 and set(first.words[: resources + 1]) == {"0"}:
        return 1  # the dummy that begins a project
    weight = 1 if capacities is None or len(capacities) == resources else 0.5
    return weight * share(_is_activity(row, resources) for row in chain([first], rows))


def _is_activity(row: Row, resources: int) -> bool:
    return len(row) >= resources + 2 and row.words[resources + 1] == str(len(row) - resources - 2)


PATTERSON = Reader("patterson", "Project with renewable resources, in Patterson's format (.rcp)", _read, _resembles)
