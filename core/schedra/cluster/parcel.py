"""A job in a form that reaches another machine, with the plugins that it needs."""

import importlib
import pickle
import sys
import tempfile
import threading
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle
from attrs import frozen

from schedra.errors import InputError, PluginError
from schedra.registry.plugins import blaming, resolved

ADVICE = "install the code that it needs on the workers, or give the plugin as one file"

_received: dict[str, bytes] = {}
_lock = threading.Lock()


def portable(plugins: Iterable[object]) -> tuple[object, ...]:
    """Modules and objects in place of names and paths, which mean nothing on another machine."""
    return tuple(resolved(plugin)[1] for plugin in plugins)


@frozen
class Parcel:
    version: str
    sources: dict[str, bytes]
    """Of the plugins' modules, for a worker that cannot import them."""
    content: bytes

    @classmethod
    def of(cls, content: object, plugins: Iterable[object]) -> "Parcel":
        sources = {}
        for plugin in plugins:
            module = plugin if isinstance(plugin, ModuleType) else sys.modules.get(type(plugin).__module__)
            file = Path(getattr(module, "__file__", None) or "")
            if module and module.__name__ != "__main__" and file.suffix == ".py" and file.stem != "__init__":
                with suppress(OSError):
                    sources[module.__name__] = file.read_bytes()
        try:
            return cls(_version(), sources, cloudpickle.dumps(content))
        except Exception as error:
            raise PluginError(f"the model or a plugin cannot be sent to the cluster: {error}") from error

    @property
    def size(self) -> int:
        return len(self.content) + sum(map(len, self.sources.values()))

    def opened(self) -> Any:
        if self.version != _version():
            raise InputError(f"a worker of the cluster has Schedra {_version()}, but this is {self.version}")
        with _lock:
            for name, source in self.sources.items():
                with blaming(name, "failed to load on a worker of the cluster"):
                    _provide(name, source)
        try:
            return pickle.loads(self.content)
        except Exception as error:
            raise PluginError(f"a worker of the cluster cannot load the model or a plugin: {error}; {ADVICE}") from None


@cache
def _version() -> str:
    return version("schedra")


@cache
def _folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="schedra-plugins-")


def _provide(name: str, source: bytes) -> None:
    """The module keeps the name that it has at the caller's, by which the pickle refers to its classes."""
    if _received.get(name) == source:
        return
    if name not in _received:
        with suppress(ImportError):
            importlib.import_module(name)
            return
    path = Path(tempfile.mkdtemp(dir=_folder().name), f"{name}.py")
    path.write_bytes(source)
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    try:
        exec(compile(source, str(path), "exec"), vars(module))
    except BaseException:
        del sys.modules[name]
        _received.pop(name, None)
        raise
    _received[name] = source
