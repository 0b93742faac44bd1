"""Native classes mean the same compiled and interpreted, and what cannot be compiled is refused briefly."""

import copy
import inspect
import math
import re

import numpy as np
import pytest

import schedra as sd
from schedra.kernel.native import Calls, entry
from schedra.plugin import Floats, Ints, Native, Stack, floats, in_python, native


def halves(number: int) -> tuple[int, int]:
    return number // 2, number - number // 2


@native
class Sample(Native):
    numbers: Ints
    weights: Floats
    stack: Stack
    scale: float
    flag: bool

    _entries = ("arithmetic", "fields", "ends", "part", "fill", "at", "refuse", "ask_python")

    def __init__(self):
        self.numbers, self.weights, self.stack, self.scale = [3, 1, 4, 1, 5], floats(2), Stack(0), 1.5

    def arithmetic(self, a: int, b: int) -> int:
        low, high = halves(a)
        return 1000 * (a // b) + 100 * (a % b) + max(low, high, b) + abs(a) + int(math.sqrt(16.0))

    def fields(self) -> bool:
        self.scale *= 3
        self.weights[1] += self.scale
        self.flag = not self.flag
        return self.flag

    def ends(self) -> int:
        self.numbers[-2] = 9
        return 10 * self.numbers[0] + self.numbers[-1]

    def part(self, first: int, last: int) -> int:
        digits = len(self.numbers[first:last])
        for number in self.numbers[first:last]:
            digits = 10 * digits + number
        return digits

    def fill(self, count: int) -> None:
        for number in range(count):
            self.stack.push(number)

    def at(self, index: int) -> int:
        return self.numbers[index]

    def refuse(self) -> None:
        raise ValueError("not today")

    def ask_python(self, key: int) -> None:
        self.look_up(key)
        self.flag = True

    @in_python
    def look_up(self, key: int) -> None:
        self.scale = {1: 2.5}[key]


@pytest.mark.usefixtures("either_mode")
class TestBothModes:
    @pytest.mark.parametrize(("a", "b"), [(7, 2), (-7, 2), (7, -2), (1 << 45, 3)])
    def test_arithmetic_is_pythons(self, a, b):
        assert entry(Sample(), "arithmetic")(a, b) == Sample().arithmetic(a, b)

    def test_python_sees_what_the_method_wrote(self):
        sample = Sample()
        assert entry(sample, "fields")() == 1
        assert (sample.scale, sample.weights.tolist(), sample.flag) == (4.5, [0, 4.5], True)

    def test_a_negative_constant_counts_from_the_end(self):
        sample = Sample()
        assert entry(sample, "ends")() == 35
        assert sample.numbers.tolist() == [3, 1, 4, 9, 5]

    def test_slices_are_pythons(self):
        sample = Sample()
        for first in range(-7, 8):
            for last in range(-7, 8):
                assert entry(sample, "part")(first, last) == sample.part(first, last)

    def test_a_stack_grows_from_nothing(self):
        sample = Sample()
        entry(sample, "fill")(1000)
        assert sample.stack.contents().tolist() == list(range(1000))

    def test_a_copy_shares_nothing(self):
        sample = Sample()
        twin = copy.deepcopy(sample)
        entry(twin, "fields")()
        entry(twin, "fill")(3)
        assert (sample.scale, sample.weights[1], sample.stack.size) == (1.5, 0, 0)
        assert (twin.scale, twin.weights[1], twin.stack.size) == (4.5, 4.5, 3)

    def test_exceptions_reach_the_caller(self):
        with pytest.raises(ValueError, match="not today"):
            entry(Sample(), "refuse")()
        with pytest.raises(ZeroDivisionError):
            entry(Sample(), "arithmetic")(1, 0)

    def test_an_exception_in_python_unwinds_its_caller(self):
        sample = Sample()
        with pytest.raises(KeyError):
            entry(sample, "ask_python")(2)
        assert not sample.flag
        entry(sample, "ask_python")(1)
        assert (sample.scale, sample.flag) == (2.5, True)


def test_bounds_are_checked_on_request(compiled, monkeypatch):
    monkeypatch.setenv("SCHEDRA_CHECK_BOUNDS", "1")
    assert entry(Sample(), "at")(4) == 5
    for index in (5, -1):
        with pytest.raises(IndexError, match=r"in Sample\.at$"):
            entry(Sample(), "at")(index)


def test_a_field_that_was_never_set_is_named(compiled):
    with pytest.raises(AttributeError, match="the field numbers was never set"):
        Calls().extend([(Sample.__new__(Sample), "at")])


@native
class Unsupported(Native):
    """The line to blame in each method is marked."""

    numbers: Ints

    def makes_a_list(self) -> int:
        count = len(self.numbers)
        return len([count, 2])  # here

    def makes_an_array(self) -> int:
        return len(np.zeros(3))  # here

    def makes_a_dict(self) -> int:
        return {1: 2}[self.numbers[0]]  # here

    def uses_a_generator(self) -> int:
        return sum(number for number in self.numbers)  # here

    def sorts(self) -> int:
        return sorted(self.numbers)[0]  # here

    def takes_the_maximum_of_an_array(self) -> int:
        return max(self.numbers)  # here

    def formats_text(self) -> int:
        raise ValueError(f"{self.numbers[0]} is wrong")  # here

    def reads_an_unknown_field(self) -> int:
        return self.nmbers[0]  # here

    def writes_an_unknown_field(self) -> None:
        self.total = 1  # here

    def assigns_an_array(self) -> None:
        self.numbers = self.numbers[1:]  # here

    def reads_an_unknown_name(self) -> int:
        return missing  # noqa: F821  # here

    def calls_super(self) -> int:
        return super().size()  # here

    def catches(self) -> int:
        try:  # here
            return 1 // self.numbers[0]
        except ZeroDivisionError:
            return 0

    def yields(self) -> int:
        yield 1  # here

    def makes_a_set(self) -> int:
        return len({number for number in self.numbers if number})  # here

    def prints(self) -> None:
        print(self.numbers[0])  # here

    def adds_text(self) -> int:
        return self.numbers[0] + "1"  # here

    def returns_an_array(self) -> int:
        return self.numbers  # here

    def passes_an_array(self) -> int:
        return self.recurses(self.numbers)  # here

    def calls_a_method_of_an_array(self) -> int:
        return self.numbers.sum()  # here

    def passes_too_little(self) -> int:
        return halves()[0]  # here

    def recurses(self, depth: int) -> int:
        return self.recurses(depth - 1) if depth else 0  # here

    def returns_only_sometimes(self, flag):  # here
        if flag:
            return True
        return None

    def forgets_to_return(self, flag: bool) -> bool:  # noqa: RET503
        if flag:  # here
            return False


@pytest.mark.parametrize("name", [name for name, value in vars(Unsupported).items() if inspect.isfunction(value)])
def test_unsupported_python_gets_a_short_message_with_its_line(compiled, name):
    lines, first = inspect.getsourcelines(getattr(Unsupported, name))
    line = first + next(k for k, text in enumerate(lines) if "# here" in text)
    with pytest.raises(sd.PluginError) as caught:
        entry(native(type("One", (Unsupported,), {"_entries": (name,)}))(), name)
    message, source = str(caught.value).split("\n")
    assert re.fullmatch(rf"Unsupported\.{name} cannot be compiled: .*test_native\.py, line {line}: .{{5,200}}", message)
    assert source.strip() == lines[line - first].strip()


def test_a_fault_in_a_helper_is_placed_in_the_helper(compiled):
    @native
    class Caller(Unsupported):
        _entries = ("run",)

        def run(self) -> int:
            return self.sorts()

    with pytest.raises(sd.PluginError, match=r"^Unsupported\.sorts cannot be compiled"):
        entry(Caller(), "run")


@pytest.mark.parametrize(
    ("bases", "body", "message"),
    [
        ((), {}, "Wrong must derive from"),
        ((Native,), {"__annotations__": {"names": list[str]}}, r"Wrong\.names is a list\[str\]"),
        ((Native,), {"__annotations__": {"count": int}, "count": 3}, r"Wrong\.count has a default"),
    ],
)
def test_a_class_that_cannot_be_native_is_refused_at_once(bases, body, message):
    with pytest.raises(sd.PluginError, match=message):
        native(type("Wrong", bases, body))


def test_a_field_takes_only_its_own_type():
    with pytest.raises(TypeError, match="stack must be a Stack"):
        Sample().stack = [1]
    with pytest.raises(TypeError, match="one dimension"):
        Sample().numbers = [[1], [2]]
