"""The arguments of a solve, each with the place where the user gave it."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from attrs import evolve, field, fields_dict, frozen

from schedra.errors import InputError, SchedraError
from schedra.registry.plugins import Registry, has_failed
from schedra.registry.selection import Selection
from schedra.solving.options import Options

KEYS = tuple(key for key in fields_dict(Options) if key not in ("on_solution", "stop", "client"))


@frozen
class Settings:
    """`first | second` has the keys of both, and where both have one, the value of `second`."""

    values: dict[str, Any] = field(factory=dict)
    places: dict[str, str] = field(factory=dict)
    """How a message about each key begins, such as a file and a line. Flags have none."""
    vetoes: tuple[str, ...] = ()
    """What was disabled by settings that override those from which `enable` comes."""

    @classmethod
    def of_flags(cls, **flags: Any) -> "Settings":
        """The flags that were given: the others are None or empty."""
        values = {key: value for key, value in flags.items() if value not in (None, [], ())}
        for key, value in values.items():
            try:
                Options.of(**{key: value})
            except InputError as error:
                raise InputError(str(error).replace(key, "--" + key.replace("_", "-"), 1)) from None
        return cls(values)

    def __or__(self, other: "Settings") -> "Settings":
        kept = {key: place for key, place in self.places.items() if key not in other.values}
        vetoes = other.vetoes if "enable" in other.values else tuple(other.values.get("disable", self.vetoes))
        return Settings(self.values | other.values, kept | other.places, vetoes)

    def only(self, key: str) -> "Settings":
        return Settings({key: self.values[key]}, self.places) if key in self.values else Settings()

    def options(self) -> Options:
        options = Options.of(**self.values)
        if not (options.enable and self.vetoes):
            return options
        selection = Selection(self.registry())
        vetoed = selection.rules_in(pattern for pattern in self.vetoes if not has_failed(pattern.partition(".")[0]))
        return evolve(options, enable=selection.without(options.enable, vetoed))

    def registry(self) -> Registry:
        """Load the plugins, and make sure that they offer everything that the settings name."""
        options = Options.of(**self.values)
        if options.plugins:
            Registry.load()  # so that the fault of an installed plugin is not laid on the settings
        with self._placing("plugins"):
            registry = Registry.load(options.plugins)
        if options.strategy is not None:
            with self._placing("strategy"):
                registry.strategy(options.strategy)
        with self._placing("disable"):
            Selection(registry, (), options.disable)
        with self._placing("enable"):
            Selection(registry, options.enable, ())
        with self._placing("trace"):
            Selection(registry).rules_in(options.trace)
        return registry

    @contextmanager
    def _placing(self, key: str) -> Iterator[None]:
        try:
            yield
        except SchedraError as error:
            if key not in self.places:
                raise
            raise type(error)(f"{self.places[key]}: {error}") from error
