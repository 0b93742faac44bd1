"""Makes a model of the statements of a `.cpo` file."""

from typing import Any

from schedra import Constraint, IntervalVar, Model, ModelError, SequenceVar, StateFunction
from schedra.model import Expression, IntegerVar, Legend
from schedra.plugin import Source, quoted
from schedra_cpo.advice import BLOCKS, AdviceReading
from schedra_cpo.evaluation import value_of
from schedra_cpo.functions.arithmetic import Arithmetic
from schedra_cpo.functions.intervals import Scheduling
from schedra_cpo.functions.lists import Lists
from schedra_cpo.functions.phases import phase_functions
from schedra_cpo.functions.piecewise import Piecewise
from schedra_cpo.functions.sequences import Sequences
from schedra_cpo.pruning import without_advice
from schedra_cpo.syntax import Block, Statement, statements_in
from schedra_cpo.tokens import Tokens, unquoted
from schedra_cpo.values import Goal, Several, condition
from schedra_cpo.variables import VARIABLES, Variables

ALLOWANCE, ALLOWANCE_PER_CHARACTER = 600_000, 10
INTERNALS = "internals"
DECLARED = IntervalVar, IntegerVar, SequenceVar, StateFunction


def model_in(source: Source) -> Model:
    tokens = Tokens(source, source.text)
    statements, blocks = statements_in(tokens)
    if not (statements or any(block.word == INTERNALS for block in blocks)):
        raise source.error(1, "the file holds no model")
    for word, position in blocks:
        if word not in (*BLOCKS, INTERNALS):
            raise tokens.error(position, f"the block {quoted(word)} is not supported")
    blocks = [block for block in blocks if block.word != INTERNALS]
    if blocks and not source.options.advice:
        mentioned = (unquoted(word) for block in blocks for word in tokens.inside(block.position + 1).words if word)
        statements = without_advice(statements, mentioned, VARIABLES)
    reading = _Reading(tokens, statements)
    if source.options.advice:
        reading.follow(blocks)
    elif blocks:
        words = ", ".join(dict.fromkeys(block.word for block in blocks))
        reading.model.legend = Legend(remarks=(f"skipped: {words}. To follow them, use --advice, or advice=True",))
    return reading.model


class _Reading:
    def __init__(self, tokens: Tokens, statements: list[Statement]) -> None:
        self.model, self._tokens = (model := Model()), tokens
        self._names: dict[str, Any] = {}
        self._goal: Goal | None = None
        self._goal_position = 0
        self._stated: dict[int, tuple[Any, list[Constraint]]] = {}
        self._arithmetic = arithmetic = Arithmetic(ALLOWANCE + ALLOWANCE_PER_CHARACTER * len(tokens.source.text))
        sequences = Sequences(model, arithmetic)
        self._variables = variables = Variables(model, arithmetic, sequences, statements)
        tables = arithmetic, sequences, variables, Scheduling(arithmetic), Piecewise(arithmetic), Lists(arithmetic)
        self._functions = {word: function for table in tables for word, function in table.functions().items()}
        self._functions |= phase_functions(arithmetic)
        for statement in statements:
            try:
                self._take(statement)
            except ModelError as error:
                raise tokens.error(statement.code[-1][2], str(error)) from None
        with tokens.source.at(None):
            model.add(variables.constraints)
        if self._goal:
            try:
                (model.maximize if self._goal.maximize else model.minimize)(self._goal.expressions)
            except ModelError as error:
                raise tokens.error(self._goal_position, str(error)) from None

    def follow(self, blocks: list[Block]) -> None:
        advice = AdviceReading(self._functions, self._names)
        for word, position in blocks:
            advice.read(word, self._tokens.inside(position + 1))
        names = {name: value for name, value in self._names.items() if isinstance(value, DECLARED)}
        stated = {name: self._stated[id(value)][1] for name, value in self._names.items() if id(value) in self._stated}
        self.model.advice = advice.advice({name: found for name, found in stated.items() if found} | names)
        self.model.legend = Legend(remarks=tuple(advice.remarks))

    def _take(self, statement: Statement) -> None:
        name, code, stated = statement
        if name in self._names:
            raise ModelError(f"{quoted(name or '')} is defined twice")
        self._variables.name = name if code[-1][0] in VARIABLES else None
        value = value_of(code, self._tokens, self._functions, self._names)
        if name is not None:
            self._names[name] = value
        if stated and id(value) not in self._stated:
            self._stated[id(value)] = value, (constraints := self._required_by(value, code[-1][2]))
            self._variables.constraints += constraints

    def _required_by(self, value: Any, position: int) -> list[Constraint]:
        if isinstance(value, Constraint):
            return [value]
        if isinstance(value, Several):
            return value.constraints
        if isinstance(value, bool) or (isinstance(value, Expression) and value in self._variables.booleans):
            return [condition(value)]
        if isinstance(value, Goal):
            if self._goal is not None:
                raise ModelError("this is a second objective: minimizeStaticLex takes several in order of priority")
            self._goal, self._goal_position = value, position
        elif not isinstance(value, DECLARED):
            raise ModelError(f"expected a constraint, an objective or a variable, not {value!r:.80}")
        return []
