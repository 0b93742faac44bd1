import schedra as sd
from schedra.reporting import Overview, marks


def critical(result):
    return [task.name for task in Overview.of(result).tasks if task.critical]


def test_a_table_is_seen_through_its_legend(plan):
    overview = Overview.of(plan())
    assert [(task.name, task.resources, task.setup, task.lateness, task.parts) for task in overview.tasks] == [
        ("cut", "saw + crew", 0, 0, [(0, 3)]),
        ("drill", "saw + 2 crew", 1, 0, [(4, 6)]),
        ("paint", "cut booth", 0, 3, [(6, 8), (10, 12)]),
        ("sweep", "2 crew", 0, 0, [(0, 2)]),
        ("spare", "", 0, 0, []),
    ]
    _, crew, booth = overview.resources
    assert crew.load.steps == [(0, 3), (2, 1), (3, 0), (4, 2), (6, 0)]
    assert (booth.closed, booth.utilisation) == ([(8, 10)], 0.4)
    assert critical(plan()) == ["cut", "drill", "paint"]


def test_a_plain_model_is_seen_through_its_structure(result_of):
    model = sd.Model()
    a, b, first, second, alone = (model.interval_var(size=1, name=name) for name in ("a", "b", "J.1", "J.2", "alone"))
    here, there = (model.interval_var(optional=True, name=name) for name in ("here", "there"))
    model.add([sd.end_before_start(a, b), sd.alternative(b, [here, there]), sd.pulse(a, 2) <= 2])
    model.add([sd.no_overlap([here, first], name="lathe"), sd.no_overlap([there, second])])
    result = result_of(model, {a: (0, 1), b: (1, 2), here: (1, 2), first: (2, 3), second: (0, 1), alone: (0, 1)})
    assert [(task.name, task.job, task.resources) for task in Overview.of(result).tasks] == [
        ("a", "a to b", "2 resource 1"),
        ("b", "a to b", "lathe"),
        ("J.1", "J", "lathe"),
        ("J.2", "J", "machine 2"),
        ("alone", None, ""),
    ]
    assert critical(result) == ["a", "b", "J.1"]


def test_a_crew_delays_a_task_only_when_it_is_full(result_of):
    for capacity, path in ((3, ["a", "b"]), (4, ["b"])):
        model = sd.Model()
        a, b = (model.interval_var(size=2, name=name) for name in "ab")
        model.add(sd.pulse(a, 2) + sd.pulse(b, 2) <= capacity)
        assert critical(result_of(model, {a: (0, 2), b: (2, 4)})) == path


def test_the_critical_path_crosses_a_break_that_left_no_room(result_of):
    for end, path in ((4, ["a", "b"]), (2, ["b"])):
        model, shifts = sd.Model(), sd.StepFunction([(0, 1), (5, 0), (9, 1)])
        a, b = model.interval_var(name="a"), model.interval_var(size=3, name="b")
        model.add([sd.no_overlap([a, b]), sd.forbid_extent(a, shifts), sd.forbid_extent(b, shifts)])
        result = result_of(model, {a: (0, end), b: (9, 12)})
        assert critical(result) == path and Overview.of(result).resources[0].closed == [(5, 9)]


def test_marks_are_round_in_the_users_terms(clocks):
    assert marks(clocks["decimal"], 0, 12, 3) == [(0, "0"), (5, "0.5"), (10, "1")]
    assert marks(clocks["elapsed"], 0, 12, 2) == [(0, "0:00"), (6, "3:00"), (12, "6:00")]
    assert marks(clocks["dates"], 0, 13, 3) == [(0, "31 Oct 00:00"), (7, "06:00"), (13, "12:00")]
