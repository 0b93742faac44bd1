"""The files of a new plugin."""

import re
from importlib.resources import files
from string import Template

from schedra.errors import InputError
from schedra.registry.plugins import Registry

MAX_NAME = 40
PATHS = {
    "pyproject.toml": "pyproject.toml",
    "README.md": "README.md",
    "plugin.py": "$package/__init__.py",
    "constraint.py": "$package/constraint.py",
    "propagator.py": "$package/propagator.py",
    "test.py": "tests/test_$package.py",
}
"""Where each template goes."""


def files_of(name: str) -> dict[str, str]:
    """Each file's text, by its path within the plugin's folder."""
    if len(name) > MAX_NAME or not re.fullmatch(r"[a-z][a-z0-9]*([-_][a-z0-9]+)*", name):
        raise InputError(
            f"{name!r} cannot name a plugin: use up to {MAX_NAME} lower-case letters, digits and single hyphens or "
            "underscores, beginning with a letter, as in night-shift"
        )
    registry, stem = Registry.load(), name.replace("-", "_")
    taken = {*registry.providers.values(), *(rule.partition(".")[0] for rule in registry.rules)}
    if stem in {used.replace("-", "_") for used in taken}:
        raise InputError(f"a plugin named {name!r} is installed already: choose another name")
    words = {"name": name, "package": f"schedra_{stem}"}
    templates = files(__name__) / "templates"
    return {
        Template(path).substitute(words): Template((templates / f"{source}.txt").read_text("utf-8")).substitute(words)
        for source, path in PATHS.items()
    }
