"""Writes the two pages on the API from the source: `python docs/make_api.py`."""

import re
from pathlib import Path

import griffe

DOCS = Path(__file__).resolve().parent
NOTICE = "<!-- Written by docs/make_api.py from the docstrings. -->"
USERS = """# The API

Everything that `import schedra as sd` offers. [The language](modelling.md) and [solving](solving.md)
explain it by topic."""
AUTHORS = """# The API for plugins

A plugin may import what `schedra` and these four modules export, [`schedra.reporting`](reports.md#writing-a-report),
and `schedra.dates`, which reads dates as people write them.
[Writing a plugin](writing-a-plugin.md) shows them in use."""
MODULES = ("plugin", "model", "toolkit", "testing")
MARKS = {griffe.ParameterKind.var_positional: "*", griffe.ParameterKind.var_keyword: "**"}


def pages():
    """Their text, by file. A name that `schedra` exports stands on the first page alone."""
    package = griffe.load("schedra", search_paths=[DOCS.parent / "core"], allow_inspection=False)
    shown = {item.path for item in exports(package).values()}
    users = [USERS, NOTICE, *(section(name, item, "##") for name, item in exports(package).items())]
    authors = [AUTHORS, NOTICE]
    for module in (package[name] for name in MODULES):
        authors += [f"## `{module.path}`", text_of(module)]
        authors += [section(name, item, "###") for name, item in exports(module).items() if item.path not in shown]
    return {DOCS / "api.md": "\n\n".join(users) + "\n", DOCS / "plugin-api.md": "\n\n".join(authors) + "\n"}


def exports(module):
    return {
        name: target(module[name])
        for name in sorted(map(str, module.exports), key=lambda name: (name.casefold(), name))
    }


def target(member):
    try:
        return member.final_target if member.is_alias else member
    except griffe.AliasResolutionError:  # one of several constants that are assigned in one line
        return griffe.Attribute(member.name)


def section(name, item, level):
    parts = [f"{level} `{name}`", f"```py\n{signature(name, item)}\n```", text_of(item)]
    if item.is_class:
        members = {**item.inherited_members, **item.members} if name == "Model" else item.members
        public = [(key, member) for key, member in members.items() if not key.startswith("_")]
        parts.append("\n".join(map(bullet, public)))
    return "\n\n".join(filter(None, parts))


def bullet(named):
    name, member = named
    text = re.sub(r"\s*\n\s*", " ", text_of(member))
    return f"- `{signature(name, member)}`" + f": {text}" * bool(text)


def signature(name, item):
    if item.is_function:
        return f"{name}({parameters(item)})" + f" -> {item.returns}" * bool(item.returns)
    if item.is_class:
        made = item.members.get("__init__")
        bases = f"({', '.join(map(str, item.bases))})" * bool(item.bases)
        return f"class {name}{bases}" + (f"\n{name}({parameters(made)})" if made and made.lineno else "")
    if item.is_module:
        return f"import {item.path}"
    is_constant = name.isupper() and item.value is not None and len(str(item.value)) < 60
    return name + f": {item.annotation}" * bool(item.annotation) + f" = {item.value}" * is_constant


def parameters(function):
    words, has_star = [], False
    for parameter in function.parameters:
        mark = MARKS.get(parameter.kind, "")
        if parameter.kind is griffe.ParameterKind.keyword_only and not has_star:
            words.append("*")
        has_star |= mark == "*" or parameter.kind is griffe.ParameterKind.keyword_only
        default = f" = {parameter.default}" * (parameter.default is not None and not mark)
        if parameter.name not in ("self", "cls"):
            words.append(mark + parameter.name + f": {parameter.annotation}" * bool(parameter.annotation) + default)
    return ", ".join(words)


def text_of(item):
    return item.docstring.value if item.docstring else ""


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
