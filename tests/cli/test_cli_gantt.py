import schedra as sd
from schedra.cli.terminal.gantt import MAX_ROWS, gantt


def chart(places, width, machines=()):
    model = sd.Model()
    values = {model.interval_var(name=name): sd.IntervalValue(*place) for name, place in places.items()}
    intervals = {interval.name: interval for interval in values}
    model.add(sd.no_overlap([intervals[name] for name in names], name=machine) for machine, names in machines)
    return [line.plain for line in gantt(model, sd.Solution(values), width)]


def test_a_machine_is_a_row_and_neighbours_differ():
    lines = chart({"a": (0, 2), "b": (2, 5), "c": (7, 10)}, 15, [("saw", "abc"), (None, "ab")])
    assert lines == ["saw ██▓▓▓··███", "    0       10"]


def test_without_machines_present_intervals_are_rows_in_order():
    lines = chart({"a": (5, 10), "b": (-10, 0), "gone": (None, None), "z": (10, 10)}, 13)
    assert lines == ["b █████·····", "a ········██", "z ·········│", "  -10  0  10"]


def test_nothing_to_draw_and_no_time_at_all():
    assert chart({"gone": (None, None)}, 80) == []
    assert chart({"z": (0, 0)}, 13) == ["z │·········", "  0"]


def test_the_size_is_bounded():
    places = {f"{'long ' * 9}{n}": (n * 2**24, (n + 1) * 2**24) for n in range(5000)}
    for machines in ([], [("one", places)]):
        lines = chart(places, 60, machines)
        assert len(lines) <= MAX_ROWS + 2 and max(map(len, lines)) < 60
    assert chart(places, 60)[-1] == "and 4,968 more intervals"
