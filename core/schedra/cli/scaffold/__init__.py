"""The files of a new plugin."""

import re
from importlib.resources import files
from string import Template

from schedra.errors import InputError, quoted, suggestion
from schedra.registry.plugins import Registry

MAX_NAME = 40
KINDS = {
    "constraint": "intervals that start on a grid",
    "rule": "a further rule for machines",
    "brancher": "a search from left to right",
    "tactic": "schedules by dispatching",
}
"""Each has a folder of templates, and this is what they do."""
PATHS = {
    "pyproject.toml": "pyproject.toml",
    "README.md": "README.md",
    "plugin.py": "$package/__init__.py",
    "test.py": "tests/test_$package.py",
}
"""Where a template goes. Any other is a module of the package."""


def files_of(name: str, kind: str = "constraint") -> dict[str, str]:
    """Each file's text, by its path within the plugin's folder."""
    if len(name) > MAX_NAME or not re.fullmatch(r"[a-z][a-z0-9]*([-_][a-z0-9]+)*", name):
        raise InputError(
            f"{name!r} cannot name a plugin: use up to {MAX_NAME} lower-case letters, digits and single hyphens or "
            "underscores, beginning with a letter, as in night-shift"
        )
    if kind not in KINDS:
        raise InputError(f"unknown kind of plugin {quoted(kind)}: {suggestion(kind, KINDS)}")
    registry, stem = Registry.load(), name.replace("-", "_")
    taken = {*registry.providers.values(), *(rule.partition(".")[0] for rule in registry.rules)}
    if stem in {used.replace("-", "_") for used in taken}:
        raise InputError(f"a plugin named {name!r} is installed already: choose another name")
    words = {"name": name, "package": f"schedra_{stem}", "summary": KINDS[kind]}
    templates, texts = files(__name__) / "templates", {}
    for template in [templates / "pyproject.toml.txt", *sorted((templates / kind).iterdir(), key=lambda own: own.name)]:
        source = template.name.removesuffix(".txt")
        path = Template(PATHS.get(source, f"$package/{source}")).substitute(words)
        texts[path] = Template(template.read_text("utf-8")).substitute(words)
    return texts
