"""The grammar of a `.cpo` file, and the statements that it yields."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

from lark import Lark, Token, Transformer, UnexpectedCharacters, UnexpectedToken

from schedra.plugin import Source, quoted

DEEPEST = 10_000
"""docplex puts brackets round each link of a chain of `||`, so honest files nest deeply too."""
ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "f": "\f", "b": "\b"}
_WORD = re.compile(r'"(?:[^"\\\n]|\\.)*+"|[^\W\d]\w*')

GRAMMAR = r"""
start: statement*
statement: name "=" expression ";" -> definition
    | name ":" expression ";" -> labelled
    | expression ";" -> stated
    | name BLOCK -> block
    | DIRECTIVE -> directive

?expression: both | expression OR both -> infix
?both: equality | both AND equality -> infix
?equality: unimplied | implication
?implication: equality IMPLIES comparison -> infix
?unimplied: comparison | unimplied EQUALITY comparison -> infix
    | implication EQUALITY comparison -> compared_implication
?comparison: sum | comparison RELATION sum -> infix
?sum: product | sum (PLUS | MINUS) product -> infix
?product.1: atom | signed | product (TIMES | DIV) signed -> infix
?signed: power | (PLUS | MINUS | NOT) signed -> prefix
?power: atom | atom POWER signed -> infix
?atom: NUMBER -> number
    | name -> reference
    | "(" expression ")"
    | OPEN_LIST items "]" -> array
    | name OPEN_LIST items "]" -> typed_array
    | name "(" items ")" -> call
    | "(" expression ("," expression)+ ")" -> pair
items: (item ("," item)*)?
?item.2: atom | range | name "=" range -> keyword
?range: expression | sum DOTS sum -> infix
?name: NAME | STRING | DIV

IMPLIES: "=>"
OR: "||"
AND: "&&"
EQUALITY: /==|!=/
RELATION: /<=|>=|<|>/
PLUS: "+"
MINUS: "-"
TIMES: /[*%]|\/(?![*\/])/
DIV: "div"
NOT: "!"
POWER: "^"
DOTS: ".."
OPEN_LIST: "["
NAME: /[^\W\d]\w*/
STRING: /"(?:[^"\\\n]|\\.)*+"/
NUMBER: /[0-9]+(?:\.(?!\.)[0-9]*)?(?:[eE][+-]?[0-9]+)?/
BLOCK: /\{(?:"(?:[^"\\\n]|\\.)*+"|\/\/[^\n]*|\/\*[\s\S]*?\*\/|\/(?!\*)|[^{}"\/])*+\}/
DIRECTIVE: /#(?!line\b)\w+[^\n]*/
%ignore /\s+/
%ignore /\/\/[^\n]*/
%ignore /\/\*[\s\S]*?\*\//
%ignore /#line\b[^\n]*/
"""
"""`product` and `item` name `atom` with a priority only for speed: it then skips the rules in between."""


class Node(NamedTuple):
    """A `number`, a `name`, a `keyword` argument, or a `call`. Operators and brackets are calls too."""

    kind: str
    word: str
    line: int
    arguments: tuple["Node", ...] = ()


class Statement(NamedTuple):
    """It gives `node` a name, or makes it part of the model, or both."""

    name: str | None
    node: Node
    stated: bool


def _node(kind: str, token: Token, *arguments: Node) -> Node:
    return Node(kind, _unquoted(str(token)), token.line or 1, arguments)


def _unquoted(word: str) -> str:
    return re.sub(r"\\(.)", lambda match: ESCAPES.get(match[1], match[1]), word[1:-1]) if word[0] == '"' else word


class _Refused(Exception):
    """Its arguments are the line and the cause."""


class _Nodes(Transformer[Token, Any]):
    def start(self, parts: list[Any]) -> list[Any]:
        return parts

    items = start

    def definition(self, parts: list[Any]) -> Statement:
        return Statement(_node("name", parts[0]).word, parts[1], False)

    def labelled(self, parts: list[Any]) -> Statement:
        return Statement(_node("name", parts[0]).word, parts[1], True)

    def stated(self, parts: list[Any]) -> Statement:
        return Statement(None, parts[0], True)

    def block(self, parts: list[Any]) -> Statement:
        """Its arguments are the names that it mentions."""
        names = (Node("name", _unquoted(word), parts[0].line) for word in _WORD.findall(parts[1]))
        return Statement(None, _node("block", parts[0], *names), False)

    def directive(self, parts: list[Any]) -> Statement:
        return Statement(None, Node("directive", parts[0].split()[0], parts[0].line), False)

    def infix(self, parts: list[Any]) -> Node:
        return _node("call", parts[1], parts[0], parts[2])

    def compared_implication(self, parts: list[Any]) -> Node:
        """`=>` binds as tightly as `==`, so `p => x == 0` would compare the implication, which nobody means."""
        if parts[0].arguments[1].kind != "call":
            raise _Refused(parts[1].line, f"put brackets round the comparison by {parts[1]} that follows =>")
        return self.infix(parts)

    def prefix(self, parts: list[Any]) -> Node:
        return _node("call", *parts)

    def number(self, parts: list[Any]) -> Node:
        return _node("number", parts[0])

    def reference(self, parts: list[Any]) -> Node:
        return _node("name", parts[0])

    def keyword(self, parts: list[Any]) -> Node:
        return _node("keyword", *parts)

    def call(self, parts: list[Any]) -> Node:
        return _node("call", parts[0], *parts[1])

    array = call

    def typed_array(self, parts: list[Any]) -> Node:
        is_type = parts[0].endswith("Array") or parts[0] == "tupleSet"
        return Node("call", "[" if is_type else f"{parts[0]}[...]", parts[0].line, tuple(parts[2]))

    def pair(self, parts: list[Any]) -> Node:
        return Node("call", "(", parts[0].line, tuple(parts))


class _Brackets:
    always_accept = ()

    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        depth = 0
        for token in stream:
            depth += (token.value in ("(", "[")) - (token.value in (")", "]"))
            if depth > DEEPEST:
                raise _Refused(token.line, f"brackets are nested more than {DEEPEST} deep")
            yield token


@cache
def _parser() -> Lark:
    return Lark(GRAMMAR, parser="lalr", lexer="basic", transformer=_Nodes(), postlex=_Brackets())


def statements_in(source: Source) -> list[Statement]:
    try:
        statements: Any = _parser().parse(source.text)
    except _Refused as error:
        raise source.error(*error.args) from None
    except UnexpectedCharacters as error:
        rest = source.text[error.pos_in_stream :].partition("\n")[0]
        cause = "is never closed" if rest.startswith(("{", '"', "/*")) else "cannot be read"
        raise source.error(error.line, f"{quoted(rest)} {cause}") from None
    except UnexpectedToken as error:
        if error.token.type == "$END":
            raise source.error(error.line, "the file ends in the middle of a statement") from None
        raise source.error(error.line, f"{quoted(str(error.token))} is not expected here") from None
    return statements
