"""The value of a statement, by a table of functions. Nothing here recurses, so a chain may be of any length."""

from collections.abc import Callable, Mapping
from difflib import get_close_matches
from typing import Any

from schedra import InputError, ModelError
from schedra.plugin import quoted
from schedra_cpo.syntax import KEYWORD, NAME, VALUE, Instruction
from schedra_cpo.tokens import Tokens
from schedra_cpo.values import CONSTANTS

Functions = Mapping[str, Callable[..., Any]]
TAKE_KEYWORDS = "intervalVar", "transitionMatrix", "("
ANSWERS = {"no": 0, "yes": 1}
LEFT_OUT = {
    "floatVar": "Schedra's variables are integers",
    **dict.fromkeys(
        ("customConstraint", "customValueChooser", "customValueEval", "customVarChooser", "customVarEval"),
        "it stands for code outside the file",
    ),
}


def value_of(code: list[Instruction], tokens: Tokens, functions: Functions, names: Mapping[str, Any]) -> Any:
    values: list[Any] = []
    has_keywords = False
    for word, count, position in code:
        if count == NAME:
            if word in names:
                values.append(names[word])
            elif word in CONSTANTS or (word in ANSWERS and tokens.words[position - 1] == "="):
                values.append(CONSTANTS[word] if word in CONSTANTS else ANSWERS[word])
            else:
                raise _unknown(code, tokens, functions) or tokens.error(position, f"{quoted(word)} is not defined")
        elif count == VALUE:
            values.append(word)
        elif count == KEYWORD:
            values[-1], has_keywords = {word: values[-1]}, True
        else:
            first = len(values) - count
            arguments = values[first:]
            for argument in arguments if has_keywords and word not in TAKE_KEYWORDS else ():
                if isinstance(argument, dict):
                    raise tokens.error(position, f"{word} takes no argument named {quoted(*argument)}")
            try:
                values[first:] = [functions[word](*arguments)]
            except (ModelError, TypeError, KeyError) as error:
                cause = f"{quoted(word)} is not supported with these {count} arguments"
                cause = f"in {quoted(word)}: {error}" if isinstance(error, ModelError) else cause
                raise _unknown(code, tokens, functions) or tokens.error(position, cause) from None
    return values[0]


def _unknown(code: list[Instruction], tokens: Tokens, functions: Functions) -> InputError | None:
    for word, count, position in code:
        if count >= 0 and word not in functions:
            close = get_close_matches(word[:50], list(functions), 1, 0.93)
            is_black_box = f"// blackbox {word}(" in tokens.source.text
            reason = "it is a black box" if is_black_box else f"did you mean {close[0]}?" if close else ""
            hint = LEFT_OUT.get(word, reason)
            return tokens.error(position, f"{quoted(word)} is not supported by Schedra{': ' * bool(hint)}{hint}")
    return None
