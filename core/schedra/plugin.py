"""Everything that a plugin imports from the core, apart from `schedra.model` and `schedra.toolkit`."""

from schedra.hookspecs import Reader, Report, Rule, Strategy, hookimpl
