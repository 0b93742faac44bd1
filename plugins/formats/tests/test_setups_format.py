import pytest

from schedra import InputError
from schedra.model import SequencedNoOverlap
from schedra_formats.generators.random_setups import write

# Three operations of duration 2 on one machine. The way from type 0 to type 2 is short only through type 1.


def machines_of(model):
    return {
        constraint.name: constraint for constraint in model.constraints if isinstance(constraint, SequencedNoOverlap)
    }


def test_a_table_of_its_own_comes_before_the_shared_one(files):
    model, name = files.read(files.sample("setups.txt"))
    assert (name, [interval.size[0] for interval in model.intervals]) == ("setups", [3, 2, 4, 2, 2, 3])
    found = {
        name: (str(one.intervals), one.sequence.types, one.transitions, one.direct, one.startup)
        for name, one in machines_of(model).items()
    }
    assert found == {
        "M0": ("(J1.1, J2.2, J3.1)", (0, 1, 1), ((0, 5), (1, 0)), True, (4, 0)),
        "M1": ("(J1.2, J2.1, J3.2)", (0, 1, 0), ((0, 2), (3, 0)), False, None),
    }


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("jobs 3 machines 2 types 2", "3 2 2", "line 1: expected the sizes as 'jobs N machines N types N'"),
        ("types 2", "types 0", "line 1: the number of types must be at least 1"),
        ("jobs 3", "jobs 4", "line 5: expected job 4 of 4, but found 'setups direct'"),
        ("jobs 3", "jobs 2", "line 4: expected 'setups direct', "),
        ("0 2 1\n", "0 2\n", "line 3: job 2 needs 'machine duration type' triples, but has 5 numbers"),
        ("0 2 1\n", "0 2 2\n", "line 3: unknown type 2 of J2.2: the types are 0 to 1"),
        ("0 2 1\n", "7 2 1\n", "line 3: unknown machine 7: the machines are 0 to 1"),
        ("0 2 1\n0 2", "0 0 1\n0 0", "line 4: J2.2 and J3.1 both have duration 0 on machine 0, which has setups"),
        ("setups direct", "setups", "line 5: expected 'setups direct', "),
        ("0 5\n", "0 5 1\n", "line 6: expected 2 numbers (the setups of all machines from type 0), but found 3"),
        ("0 5\n", "0 -5\n", "line 6: the setup from type 0 to type 1 is negative: -5"),
        ("0 5\n", f"0 {2**37}\n", "line 4: with J3.1, the durations and their longest setups pass the limit"),
        ("0 5\n", "", "line 7: expected the setups of all machines from type 1, but found 'setups all-pairs"),
        ("all-pairs machine 1", "all-pairs", "line 8: the setups of all machines are given twice"),
        ("machine 1", "machine 2", "line 8: unknown machine 2: the machines are 0 to 1"),
        ("4 0\n", "4 x\n", "line 12: the startup of type 1 must be an integer, not 'x'"),
        ("end\n", "", "line 12: the file is truncated: it ends before the line 'end'"),
        ("end\n", "end\n1\n", "line 14: surplus data after the line 'end'"),
    ],
)
def test_a_fault_is_named_with_its_line(files, old, new, message):
    assert files.refusal(files.sample("setups.txt").replace(old, new)).startswith(message)


def test_the_seed_decides_what_is_generated():
    assert write() == write(seed=0)
    assert len({write(seed=seed) for seed in (-1, 0, 1)}) == 3


def test_the_default_shop_has_a_type_for_each_job_and_a_matrix_for_each_machine(files):
    model, name = files.read(write())
    machines = machines_of(model).values()
    assert (name, len(model.intervals), len({machine.transitions for machine in machines})) == ("setups", 50, 5)
    assert {(machine.sequence.types, machine.direct, machine.startup) for machine in machines} == {
        (tuple(range(10)), True, None)
    }
    assert max(max(row) for machine in machines for row in machine.transitions) == 60
    assert not any(machine.transitions[kind][kind] for machine in machines for kind in range(10))


def test_the_flags_shape_the_tables(files):
    text = write(jobs=6, machines=2, types=3, max_setup=4, max_startup=9, all_pairs=True, shared=True)
    first, second = machines_of(files.read(text)[0]).values()
    assert (first.transitions, first.startup, first.direct) == (second.transitions, second.startup, False)
    assert sorted(first.sequence.types) == [0, 0, 1, 1, 2, 2]
    assert 0 < max(map(max, first.transitions)) <= 4 and 0 < max(first.startup) <= 9


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"jobs": 0}, "--jobs must be from 1 to 1,000,000, not 0"),
        ({"max_setup": -1}, "--max-setup must be from 0"),
        ({"max_setup": 2**38}, "pass the limit of 2.38"),
        ({"jobs": 10**6, "machines": 10**6}, "operations pass the limit"),
        ({"jobs": 2000}, "ask for fewer with --types"),
    ],
)
def test_no_file_is_generated_that_could_not_be_read(flags, message):
    with pytest.raises(InputError, match=message):
        write(**flags)


@pytest.mark.parametrize(
    ("shop", "message"), [("2 1\n0 0\n0 0\n", "both have duration 0"), ("2 1\n0 3\n-1 -1\n", "job 2 has no operation")]
)
def test_a_shop_that_the_format_cannot_hold_is_refused(files, shop, message):
    files.path.write_text(shop)
    with pytest.raises(InputError, match=message):
        write(shop=files.path)
