"""Finds plugins, and collects what they offer."""

import hashlib
import importlib
import importlib.metadata
import os
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from types import ModuleType, UnionType
from typing import Any

import pluggy
from attrs import field, frozen

from schedra.errors import PluginError, SchedraError, described, suggestion
from schedra.registry import hookspecs
from schedra.registry.hookspecs import (
    Experiment,
    Generator,
    Reader,
    Reformulation,
    Report,
    Rule,
    SavedForm,
    Strategy,
    Tactic,
)
from schedra.registry.inference import levels_in


@contextmanager
def blaming(plugin: str, doing: str = "failed", deliberate: type[Exception] = SchedraError) -> Iterator[None]:
    """Turn whatever a plugin's code raises, unless it is `deliberate`, into a `PluginError` that names the plugin."""
    try:
        yield
    except deliberate:
        raise
    except (Exception, SystemExit) as error:
        raise PluginError(f"the plugin {plugin} {doing}: {described(error)}") from error


@frozen
class Registry:
    """What the installed plugins, and some given ones, offer, each by its name."""

    rules: dict[str, Rule]
    strategies: dict[str, Strategy]
    tactics: dict[str, Tactic]
    readers: dict[str, Reader]
    reports: dict[str, Report]
    generators: dict[str, Generator]
    saved_forms: dict[str, SavedForm]
    reformulations: dict[str, Reformulation]
    experiments: dict[str, Experiment]
    providers: dict[tuple[type, str], str] = field(kw_only=True)
    """The name of the plugin behind each offer, by the offer's type and name."""

    @classmethod
    def load(cls, plugins: Iterable[object] = ()) -> "Registry":
        """`plugins` are modules, objects, classes, names of modules or paths of Python files."""
        given = tuple(map(resolved, plugins))
        return cls._of((*_installed(), *given)) if given else _standard(_installed())

    @classmethod
    def _of(cls, plugins: Iterable[tuple[str, object]]) -> "Registry":
        manager = pluggy.PluginManager("schedra")
        manager.add_hookspecs(hookspecs)
        for name, plugin in plugins:
            if manager.is_registered(plugin):
                continue
            while manager.has_plugin(name):
                name += "'"
            with blaming(name, "failed to load", PluginError):
                manager.register(plugin, name)
                manager.check_pending()
        providers: dict[tuple[type, str], str] = {}
        hooks = manager.hook
        offers = [
            *_collected(hooks.schedra_propagators, [Rule], providers),
            *_collected(hooks.schedra_strategies, [Strategy, Tactic], providers),
            *_collected(hooks.schedra_readers, [Reader], providers),
            *_collected(hooks.schedra_reports, [Report], providers),
            *_collected(hooks.schedra_generators, [Generator], providers),
            *_collected(hooks.schedra_constraints, [SavedForm], providers),
            *_collected(hooks.schedra_reformulations, [Reformulation], providers),
            *_collected(hooks.schedra_experiments, [Experiment], providers),
        ]
        return cls(*offers, providers=providers)

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Lets a reader or a writer that is called inside know all the plugins of this run, as `current`."""
        token = _IN_USE.set(self)
        try:
            yield
        finally:
            _IN_USE.reset(token)

    @classmethod
    def current(cls) -> "Registry":
        return _IN_USE.get() or cls.load()

    def strategy(self, name: str | None) -> Strategy:
        if not self.strategies:
            raise PluginError(f"no plugin offers a search strategy{failed_loads()}")
        if name is None:
            return max(self.strategies.values(), key=lambda strategy: strategy.priority)
        if name not in self.strategies:
            raise PluginError(f"unknown strategy {name!r}: {suggestion(name, self.strategies)}{failed_loads()}")
        return self.strategies[name]


_IN_USE: ContextVar[Registry | None] = ContextVar("registry", default=None)
_FAILED: dict[str, PluginError] = {}
"""Why an installed plugin could not be imported, by its name and by its module's."""


@cache
def _standard(installed: tuple[tuple[str, object], ...]) -> Registry:
    return Registry._of(installed)


def _collected(
    hook: pluggy.HookCaller, kinds: list[type], providers: dict[tuple[type, str], str]
) -> list[dict[str, Any]]:
    """The offers of each kind, by name."""
    offers: dict[type, dict[str, Any]] = {kind: {} for kind in kinds}
    for implementation in hook.get_hookimpls():
        plugin = implementation.plugin_name
        with blaming(plugin, f"failed in {hook.name}", PluginError):
            offered: Any = implementation.function()
            for offer in offered or ():
                kind = next((kind for kind in kinds if isinstance(offer, kind)), None)
                if kind is None:
                    raise TypeError(f"it must offer {kinds[0].__name__} objects, not {offer!r}")
                if isinstance(offer, Rule) and not _names_classes(offer.constraint):
                    raise TypeError(f"the constraint of {offer.name} must be a class, not {offer.constraint!r}")
                if isinstance(offer, Rule):
                    levels_in(offer.inference)
                if isinstance(offer, SavedForm) and not isinstance(offer.constraint, type):
                    raise TypeError(f"the constraint of {offer.name} must be a class, not {offer.constraint!r}")
                if offer.name in offers[kind]:
                    raise PluginError(f"the plugins {providers[kind, offer.name]} and {plugin} both offer {offer.name}")
                offers[kind][offer.name], providers[kind, offer.name] = offer, plugin
    return list(offers.values())


def _names_classes(kinds: object) -> bool:
    return all(map(_names_classes, kinds)) if isinstance(kinds, tuple) else isinstance(kinds, type | UnionType)


def _installed() -> tuple[tuple[str, object], ...]:
    return _entry_points(os.environ.get("SCHEDRA_PLUGINS"))


@cache
def _entry_points(only: str | None) -> tuple[tuple[str, object], ...]:
    """By name, so that the order of installation changes no run. `only` may list the names that are loaded."""
    found = []
    for point in sorted(importlib.metadata.entry_points(group="schedra"), key=lambda point: point.name):
        if not only or point.name in only.split(","):
            try:
                with blaming(point.name, "failed to load", PluginError):
                    found.append((point.name, point.load()))
            except PluginError as error:
                if only:
                    raise
                _FAILED[point.name] = _FAILED[point.module] = error
                warnings.warn(f"{error}. Schedra goes on without it", RuntimeWarning, stacklevel=1)
    return tuple(found)


def failed_loads() -> str:
    """The end of a message about something that no plugin offers."""
    return "".join(f"\n  {error}" for error in dict.fromkeys(_FAILED.values()))


def has_failed(name: str) -> bool:
    return name in _FAILED


def resolved(plugin: object) -> tuple[str, object]:
    if isinstance(plugin, str | os.PathLike):
        name = str(os.fspath(plugin))
        with blaming(name, "failed to load", PluginError):
            plugin = _from_file(Path(name)) if name.endswith(".py") or os.sep in name else _from_module(name)
    else:
        name = getattr(plugin, "__name__", type(plugin).__name__)
        with blaming(name, "failed to load", PluginError):
            plugin = plugin() if isinstance(plugin, type) else plugin
    if not any(attribute.startswith("schedra_") and _is_hook(plugin, attribute) for attribute in dir(plugin)):
        raise PluginError(f"the plugin {name} has no hook: mark a function such as schedra_propagators with @hookimpl")
    return name, plugin


def _is_hook(plugin: object, attribute: str) -> bool:
    return pluggy.PluginManager("schedra").parse_hookimpl_opts(plugin, attribute) is not None


def _from_module(name: str) -> object:
    installed = dict(_installed())
    if name in installed:
        return installed[name]
    if name in _FAILED:
        raise _FAILED[name]
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        if error.name is None or not f"{name}.".startswith(f"{error.name}."):
            raise
        if Path(f"{name}.py").is_file():
            return _from_file(Path(f"{name}.py"))
        raise PluginError(f"unknown plugin {name!r}: no such module; {suggestion(name, installed)}") from None


def _from_file(path: Path) -> ModuleType:
    """Import a file once for each content, so that its classes keep their identity from one solve to the next."""
    if not path.is_file():
        raise PluginError(f"the plugin {path} failed to load: there is no such file")
    source = path.read_bytes()
    name = f"{path.stem}_{hashlib.sha256(os.fsencode(path.resolve()) + source).hexdigest()[:12]}"
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path)
        try:
            exec(compile(source, str(path), "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]
