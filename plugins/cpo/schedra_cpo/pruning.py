"""Leaves out what only serves the blocks that Schedra skips. docplex defines each KPI among the model's expressions."""

from collections.abc import Container, Iterable, Iterator

from schedra_cpo.syntax import Node, Statement


def without_advice(statements: list[Statement], declarations: Container[str]) -> list[Statement]:
    """A variable is always kept, and so is whatever a constraint or the objective refers to."""
    definitions = {statement.name: statement.node for statement in statements if statement.name is not None}
    advised = _reached((node for _, node, _ in statements if node.kind == "block"), definitions)
    spare = {name for name in advised if definitions[name].word not in declarations}
    spare -= {name for name, _, stated in statements if stated}
    if spare:
        roots = (node for name, node, _ in statements if node.kind != "block" and name not in spare)
        spare -= _reached(roots, definitions)
    return [statement for statement in statements if statement.name not in spare]


def _reached(roots: Iterable[Node], definitions: dict[str, Node]) -> set[str]:
    reached, waiting = set[str](), list(roots)
    while waiting:
        for name in _names_in(waiting.pop()):
            if name in definitions and name not in reached:
                reached.add(name)
                waiting.append(definitions[name])
    return reached


def _names_in(root: Node) -> Iterator[str]:
    stack = [root]
    while stack:
        node = stack.pop()
        stack += node.arguments
        if node.kind == "name":
            yield node.word
