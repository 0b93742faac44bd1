"""Everything that a plugin imports from the core, apart from `schedra.model` and `schedra.toolkit`."""

from schedra.hookspecs import Reader, Report, Rule, Strategy, hookimpl
from schedra.reading import Source, quoted

__all__ = ["Reader", "Report", "Rule", "Source", "Strategy", "hookimpl", "quoted"]
