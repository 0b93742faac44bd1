"""What import-linter does not hold: no cycle between modules, and no use of another module's private members."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parents[1]
FOREIGN = {
    "_replace", "_asdict", "_exit", "_current_frames", "_lock", "_at_fork_reinit", "_getvalue", "_insert",
    "_get_module_for_linking", "_add_json_solution", "_notify_callback_event",
}  # fmt: skip
"""Members of the standard library, Numba and llvmlite, and those that docplex has for its agents."""


def modules():
    for package in (ROOT / "core/schedra", *ROOT.glob("plugins/*/schedra_*")):
        for path in package.rglob("*.py"):
            name = ".".join(path.relative_to(package.parent).with_suffix("").parts).removesuffix(".__init__")
            yield name, ast.parse(path.read_text("utf-8"))


MODULES = dict(modules())


def is_private(name):
    return name.startswith("_") and not name.startswith("__")


def test_no_import_closes_a_cycle():
    """Those inside functions and under `TYPE_CHECKING` count too."""
    graph = {name: set() for name in MODULES}
    for name, tree in MODULES.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom):
                inner = [f"{node.module}.{alias.name}" for alias in node.names]
                graph[name].update(module if module in MODULES else node.module for module in inner)
            elif isinstance(node, ast.Import):
                graph[name].update(alias.name for alias in node.names)
    assert set(TopologicalSorter(graph).static_order()) >= MODULES.keys()


def test_no_module_touches_the_private_members_of_another():
    found = []
    for name, tree in MODULES.items():
        nodes = list(ast.walk(tree))
        own = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
        own |= {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
        attributes = [node for node in nodes if isinstance(node, ast.Attribute) and is_private(node.attr)]
        own |= {node.attr for node in attributes if getattr(node.value, "id", None) in ("self", "cls")}
        found += [f"{name}: {node.attr}" for node in attributes if node.attr not in own | FOREIGN]
        imports = (alias.name for node in nodes if isinstance(node, ast.ImportFrom) for alias in node.names)
        found += [f"{name}: {imported}" for imported in imports if is_private(imported)]
    assert found == []
