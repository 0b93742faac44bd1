"""The definitions of a `.cpo` file that is being written: variables, tables, levels and expressions, each once."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

from schedra import LIMIT, IntervalVar, Model, ModelError, SequenceVar, StateFunction, StepFunction
from schedra import model as sm
from schedra_cpo.values import CONSTANTS

LONGEST = 200
"""A longer expression gets a name, so that no text is copied or nested without end."""
RESERVED = (*CONSTANTS, "div")
ESCAPED = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "\t": "\\t"})


def time(value: int) -> str:
    return "intervalmax" if value >= LIMIT else "intervalmin" if value <= -LIMIT else str(value)


def call(function: str, *arguments: object) -> str:
    return f"{function}({', '.join(map(str, arguments))})"


def array(items: Iterable[object], kind: str = "int") -> str:
    text = ", ".join(map(str, items))
    return f"[{text}]" if text else f"{kind}Array[]"


def _range(low: int, high: int) -> str:
    return str(low) if low == high else f"{time(low)}..{time(high)}"


def _is_height(node: object) -> bool:
    return isinstance(node, sm.Cases) and hasattr(node, "level")


def _whole_operator(node: sm.Rounded) -> str | None:
    """If the node is a product, a power or a quotient of integers."""
    real = node.real
    if not isinstance(real, sm.Real) or any(term.is_real for term in real.terms) or node.rounding == "sgn":
        return None
    is_quotient = real.operator == "/" and (node.rounding == "trunc" or node.quotient)
    return real.operator if is_quotient or real.operator == "*" or real.factors is not None else None


def _rounded(node: sm.Rounded, operands: list[str]) -> str:
    """CP Optimizer reads none of the functions that round."""
    x, y, operator = operands[0], operands[-1], _whole_operator(node)
    if operator == "**":
        return f"({' * '.join([x] * int(y)) or 1})"
    if operator == "*":
        return f"({x} * {y})"
    if operator:
        rest = {"floor": f" - (({x} % {y}) < 0)", "ceil": f" + (({x} % {y}) > 0)", "trunc": ""}[node.rounding]
        return f"(({x} div {y}){rest})"
    if node.rounding != "sgn":
        raise ModelError(f"CP Optimizer's format cannot express {node!r:.160}: it rounds only quotients of integers")
    return f"(({x} >= 1e-06) - ({x} <= -1e-06))"


def _operands(node: sm.Expression) -> list[sm.Expression]:
    if isinstance(node, sm.Rounded):
        return list(node.real.operands) if _whole_operator(node) else [node.real]
    if isinstance(node, sm.Element):
        return [*node.values, node.index]
    return [] if _is_height(node) else list(node.operands)


def _real(node: sm.Real, operands: list[str]) -> str:
    if node.operator == "number":
        return f"({node.number.numerator if node.number.denominator == 1 else float(node.number)})"
    if node.operator == "element":  # it takes no list of fractional expressions
        *values, index = operands
        chosen = call("element", array(range(len(values))), index)
        return f"({' + '.join(f'({chosen} == {k}) * {value}' for k, value in enumerate(values))})"
    if node.operator in ("max", "min"):
        return call(node.operator, array(operands))
    symbol = "^" if node.operator == "**" else node.operator
    return call(symbol, *operands) if symbol.isalpha() else f"({f' {symbol} '.join(operands) or 0})"


class Definitions:
    """`lines` grows as things are first mentioned. `self[variable]` is a variable's name in the file."""

    def __init__(self, model: Model) -> None:
        self.lines: list[str] = []
        self._texts: dict[object, str] = {}
        self._taken: set[str] = set(RESERVED)
        self._repeats = Counter[str]()
        for interval in model.intervals:
            self._texts[interval] = self.define(interval.name, self._interval(interval))
        for integer in model.integers:
            domain = f"{integer.min}..{integer.max}"
            self._texts[integer] = self.define(integer.name, call("intVar", domain))
        for function in model.state_functions:
            self._texts[function] = self.define(function.name, self._state_function(function))
        for sequence in model.sequences:
            self.sequence(sequence)

    def __getitem__(self, variable: object) -> str:
        return self._texts[variable]

    def define(self, wish: str, text: str) -> str:
        name = wish = (
            "".join(character if character.isprintable() or character in "\n\t" else "_" for character in wish) or "_"
        )
        while name in self._taken:
            self._repeats[wish] += 1
            name = f"{wish}_{self._repeats[wish] + 1}"
        self._taken.add(name)
        is_plain = re.fullmatch(r"[A-Za-z]|_\w+|[A-Za-z]+[0-9_]\w*", name, re.ASCII)  # no keyword looks like these
        written = name if is_plain else f'"{name.translate(ESCAPED)}"'
        self.lines.append(f"{written} = {text};")
        return written

    def intervals(self, intervals: Iterable[IntervalVar]) -> str:
        return array((self[interval] for interval in intervals), "intervalVar")

    def sequence(self, sequence: SequenceVar, twin: bool = False) -> str:
        if sequence in self._texts and not twin:
            return self[sequence]
        text = call("sequenceVar", self.intervals(sequence.intervals), array(sequence.types))
        name = self.define(sequence.name, text)
        self._texts.setdefault(sequence, name)
        return name

    def _numbered(self, sequence: SequenceVar) -> str:
        """The same order, with positions as types."""
        if (key := ("numbered", sequence)) not in self._texts:
            text = call("sequenceVar", self.intervals(sequence.intervals), array(range(len(sequence.types))))
            self._texts[key] = self.define(sequence.name, text)
            self.lines.append(f"{call('sameSequence', self.sequence(sequence), self[key])};")
        return self[key]

    def matrix(self, rows: tuple[tuple[int, ...], ...]) -> str:
        if rows not in self._texts:
            self._texts[rows] = self.define(
                "_matrix", call("transitionMatrix", *(time for row in rows for time in row))
            )
        return self[rows]

    def steps(self, function: StepFunction) -> str:
        if function not in self._texts:
            steps = [f"({time(start)}, {value})" for start, value in function.steps or [(0, 0)]]
            self._texts[function] = self.define("_steps", call("stepFunction", *steps))
        return self[function]

    def level(self, level: sm.Level) -> str:
        if isinstance(level, sm.Part):
            return self._part(level)
        if level not in self._texts:
            text = "".join(f" {'+' if sign > 0 else '-'} {self._part(part)}" for sign, part in level.parts())
            self._texts[level] = self.define("_level", text.removeprefix(" +").lstrip())
        return self[level]

    def expression(self, root: sm.Expression) -> str:
        stack = [root]
        while stack:
            node = stack.pop()
            if node in self._texts:
                continue
            if missing := [term for term in _operands(node) if term not in self._texts]:
                stack += [node, *reversed(missing)]
                continue
            text = self._expression(node, [self[term] for term in _operands(node)])
            self._texts[node] = self.define("_expression", text) if len(text) > LONGEST else text
        return self[root]

    def _interval(self, interval: IntervalVar) -> str:
        if interval.preemptive:
            raise ModelError(f"{interval.name} is preemptive, which CP Optimizer's format cannot express")
        ranges = {key: getattr(interval, key) for key in ("start", "end", "length", "size")}
        if interval.start[0] >= 0 and interval.end == (-LIMIT, LIMIT):
            del ranges["end"]
        arguments = ["optional"] * interval.optional
        arguments += [f"{key}={_range(*ends)}" for key, ends in ranges.items() if ends != (0, LIMIT)]
        arguments += [] if interval.intensity is None else [f"intensity={self.steps(interval.intensity)}"]
        return call("intervalVar", *arguments)

    def _state_function(self, function: StateFunction) -> str:
        rows = function.transitions
        if rows is None:
            return "stateFunction()"
        for row in rows:
            for first, onward in zip(row, rows, strict=True):
                if any(direct > first + second for direct, second in zip(row, onward, strict=True)):
                    raise ModelError(
                        f"the transitions of {function.name} break the triangle inequality, which CP Optimizer "
                        "requires of a state function"
                    )
        return call("stateFunction", self.matrix(rows))

    def _part(self, part: sm.Part) -> str:
        """One whose height is to be chosen gets a name, because each mention would choose anew."""
        if part not in self._texts:
            heights = [part.height] if isinstance(part.height, int) else [part.height.min, part.height.max]
            match part:
                case sm.Pulse():
                    text = call("pulse", self[part.interval], *heights)
                case sm.Step():
                    text = call(f"stepAt{part.point.title()}", self[part.interval], *heights)
                case sm.FixedPart(end=sm.FOREVER):
                    text = call("stepAt", time(part.start), *heights)
                case sm.FixedPart():
                    text = call("pulse", time(part.start), time(part.end), *heights)
            self._texts[part] = text if len(heights) == 1 else self.define("_part", text)
        return self[part]

    def _expression(self, node: Any, operands: list[str]) -> str:
        """Text that may stand as an operand as it is."""
        match node:
            case sm.Constant():
                return str(node.value) if node.value >= 0 else f"({node.value})"
            case sm.Measure():
                return call(f"{node.part}Of", self[node.interval], *[node.absent_value] * (node.absent_value != 0))
            case sm.Presence():
                return call("presenceOf", self[node.interval])
            case sm.Hidden():
                return self.define(node.name, call("intVar", f"{node.min}..{node.max}"))
            case sm.Real():
                return _real(node, operands)
            case sm.Rounded():
                return _rounded(node, operands)
            case sm.Neighbour():
                subject = (self._numbered if node.by_position else self.sequence)(node.sequence), self[node.interval]
                return call(f"typeOf{'Next' if node.forward else 'Prev'}", *subject, node.edge_value, node.absent_value)
            case sm.Element():
                return call("element", array(operands[:-1]), operands[-1])
            case sm.Sum():
                pairs = zip(node.terms, operands, strict=True)
                return (
                    f"({' + '.join(text if factor == 1 else f'{factor} * {text}' for (factor, _), text in pairs) or 0})"
                )
            case sm.Absolute():
                return call("abs", *operands)
            case sm.Extremum():
                return call("max" if node.sign > 0 else "min", array(operands))
            case sm.Comparison():
                return f"({operands[0]} {node.relation} {operands[1]})"
            case sm.Connective() if not operands:
                return "true()" if node.symbol == "&" else "false()"
            case sm.Connective():
                return f"({f' {node.symbol * 2} '.join(operands)})"
            case sm.Not():
                return f"(!{operands[0]})"
        if _is_height(node):
            subject = self[node.interval], self.level(node.level)
            return call(f"heightAt{node.point.title()}", *subject, node.absent_value)
        raise ModelError(f"CP Optimizer's format cannot express the {type(node).__name__} {node!r:.160}")
