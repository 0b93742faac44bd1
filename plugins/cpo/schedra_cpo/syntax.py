"""The statements of a `.cpo` file, in postfix order, by a shunting yard. A general parser is far slower."""

from typing import Any, NamedTuple

from schedra import InputError
from schedra.plugin import quoted
from schedra_cpo.tokens import Tokens, unquoted

DEEPEST = 10_000
"""docplex puts brackets round each link of a chain of `||`, so honest files nest deeply too."""
NAME, VALUE, KEYWORD = -1, -2, -3
Instruction = tuple[Any, int, int]
"""A function and the number of its arguments, or else a word and one of the three kinds; and its position."""
BRACKET, NAMING, IMPLICATION, RANGE, PREFIX, POWER = 0, 1, 4, 6, 9, 10
INFIX = {
    "||": 2, "&&": 3, "==": IMPLICATION, "!=": IMPLICATION, "=>": IMPLICATION, "<": 5, "<=": 5, ">": 5, ">=": 5,
    "..": RANGE, "+": 7, "-": 7, "*": 8, "/": 8, "%": 8, "div": 8, "^": POWER,
}  # fmt: skip
PRESENCES = "present", "optional", "absent"
SYMBOLS = frozenset("()[],;:=!<>+-*/%^|&.{#")


class Statement(NamedTuple):
    """It gives the value of its `code` a name, or makes it part of the model, or both."""

    name: str | None
    code: list[Instruction]
    stated: bool


class Block(NamedTuple):
    word: str
    position: int
    """That of its word. Its text is the next token."""


def _is_name(word: str) -> bool:
    return (first := word[:1]) == '"' or first == "_" or (first.isalnum() and first not in "0123456789")


def statements_in(tokens: Tokens) -> tuple[list[Statement], list[Block]]:
    words, at, statements, blocks = tokens.words, 0, list[Statement](), list[Block]()
    if (unclosed := tokens.unclosed()) is not None:
        raise tokens.error(unclosed, f"{quoted(words[unclosed].splitlines()[0])} is never closed")
    while word := words[at]:
        following = words[at + 1]
        if following in ("=", ":") and _is_name(word):
            code, at = _expression(tokens, at + 2)
            statements.append(Statement(unquoted(word), code, following == ":"))
        elif following[:1] == "{" and _is_name(word):
            blocks.append(Block(word, at))
            at += 2
        elif word[0] == "#" and word[1:]:
            raise tokens.error(at, f"the directive {quoted(word.split()[0])} is not supported")
        else:
            code, at = _expression(tokens, at)
            statements.append(Statement(None, code, True))
    return statements, blocks


def _expression(tokens: Tokens, at: int) -> tuple[list[Instruction], int]:
    """Up to a semicolon, and the position after that."""
    words, code = tokens.words, list[Instruction]()
    waiting: list[list[Any]] = [[BRACKET, None, 1, at, ";"]]  # priority, word, arguments, position, what closes it
    depth = 0
    while True:
        word = words[at]
        if (first := word[:1]) in SYMBOLS:
            if word in ("(", "["):
                waiting.append([BRACKET, word, 1, at, ")" if word == "(" else "]"])
                depth += 1
            elif word in ("-", "+", "!"):
                waiting.append([PREFIX, word, 1, at])
            elif word == waiting[-1][-1] and words[at - 1] in ("(", "[") and waiting[-1][1] != "(":
                waiting[-1][2] = 0
            else:
                raise _unexpected(tokens, at)
            if depth > DEEPEST:
                raise tokens.error(at, f"brackets are nested more than {DEEPEST} deep")
            if waiting[-1][2]:
                at += 1
                continue
        elif "0" <= first <= "9":
            code.append((int(word) if word.isdigit() and len(word) < 20 else float(word), VALUE, at))
            at += 1
        elif not (first == '"' or first.isalpha() or _is_name(word)):
            raise _unexpected(tokens, at)
        else:
            name, at = word if first != '"' else unquoted(word) if "\\" in word else word[1:-1], at + 1
            if (following := words[at]) == "(":
                waiting.append([BRACKET, name, 1, at - 1, ")"])
            elif following == "[":
                is_type = name.endswith("Array") or name == "tupleSet"
                waiting.append([BRACKET, "[" if is_type else f"{name}[...]", 1, at - 1, "]"])
            elif following == "=" and depth and waiting[-1][0] == BRACKET:
                waiting.append([NAMING, name, KEYWORD, at - 1])
            else:
                code.append((name, VALUE if name in PRESENCES and waiting[-1][1] == "intervalVar" else NAME, at - 1))
                following = ""
            if following:
                depth, at = depth + (following != "="), at + 1
                if depth > DEEPEST:
                    raise tokens.error(at - 1, f"brackets are nested more than {DEEPEST} deep")
                continue
        while True:  # after an operand
            word, at = words[at], at + 1
            priority = INFIX.get(word, NAMING)
            while (top := waiting[-1])[0] >= priority and not top[0] == priority == POWER:
                if (
                    top[1] == "=>" and word in ("==", "!=") and code[-1][1] < 0
                ):  # nobody means to compare the implication
                    raise tokens.error(at - 1, f"put brackets round the comparison by {word} that follows =>")
                code.append((top[1], top[2], top[3]))
                waiting.pop()
            if priority != NAMING and (depth or priority != RANGE):
                waiting.append([priority, word, 2, at - 1])
                break
            if word == "," and depth:
                top[2] += 1
                break
            if word != top[-1]:
                raise _unexpected(tokens, at - 1)
            if not depth:
                return code, at
            if top[1] != "(" or top[2] > 1:
                code.append((top[1], top[2], top[3]))
            waiting.pop()
            depth -= 1


def _unexpected(tokens: Tokens, at: int) -> InputError:
    if not (word := tokens.words[at]):
        return tokens.error(max(at - 1, 0), "the file ends in the middle of a statement")
    is_known = word[0] in SYMBOLS or word[0].isalnum() or _is_name(word)
    return tokens.error(at, f"{quoted(word)} {'is not expected here' if is_known else 'cannot be read'}")
