"""Mistakes in a propagator's or a brancher's class that would else pass without a word."""

import inspect
import sys
from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from opcode import opmap
from types import CodeType, FunctionType
from weakref import WeakSet

from schedra.errors import PluginError, place
from schedra.kernel.native.layout import Native, fields_of

HOOKS = ("watched", "wakers", "followed", "propagate", "explain", "react", "decide", "learn", "undo")
_sound = WeakSet[type]()


def refuse_slips(part: Native, base: type, plugin: str) -> None:
    """Each class is looked at once."""
    kind = type(part)
    if kind not in _sound:
        own = [cls for cls in kind.__mro__ if not cls.__module__.startswith(("schedra.", "builtins"))]
        if slip := next(_misspelt(kind, own, base), None) or next(_never_set(part, own), None):
            raise PluginError(f"the plugin {plugin} failed in {kind.__name__}: {slip}")
        _sound.add(kind)


def _misspelt(kind: type, own: list[type], base: type) -> Iterator[str]:
    """A method that nothing calls, and whose name is nearly that of one which the kernel would call."""
    missing = [name for name in HOOKS if hasattr(base, name) and getattr(kind, name) is getattr(base, name)]
    methods = {name: item for cls in own for name, item in vars(cls).items() if isinstance(item, FunctionType)}
    for name, method in methods.items():
        if name not in HOOKS and name[0] != "_":
            near = ["watched"] * (name.startswith("watch") and "watched" in missing)
            near += get_close_matches(name.casefold(), missing, 1, 0.8)
            if near and not any(name in code.co_names for code in _nearby_code(own)):
                where = place(method.__qualname__, method.__code__.co_filename, method.__code__.co_firstlineno)
                yield f"nothing calls its method {name}: did you mean {near[0]}?{where}"


def _never_set(part: Native, own: list[type]) -> Iterator[str]:
    """A number that is read, but assigned nowhere. A counter may begin as 0."""
    for name in fields_of(type(part)):
        is_own = any(name in vars(cls) for cls in own)
        if is_own and not getattr(inspect.getattr_static(type(part), name), "was_set", True):
            naming = [code for code in _nearby_code(own) if name in code.co_names]
            if naming and not any(_assigns(code, name) for code in naming):
                near = get_close_matches(name, [key for key in vars(part) if key != name], 1)
                where = place(naming[0].co_qualname, naming[0].co_filename, naming[0].co_firstlineno)
                instead = "".join(f": {key} was" for key in near)
                yield f"the field {name} was never set, and would read as 0{instead}{where}"


def _assigns(code: CodeType, name: str) -> bool:
    index = code.co_names.index(name)
    return index > 255 or bytes([opmap["STORE_ATTR"], index]) in code.co_code


def _nearby_code(classes: list[type]) -> Iterator[CodeType]:
    """That of the classes, and of all else in their modules."""
    modules = {cls.__module__ for cls in classes}
    items = [item for name in modules for item in getattr(sys.modules.get(name), "__dict__", {}).values()]
    others = [item for item in items if isinstance(item, type | FunctionType) and item.__module__ in modules]
    for owner in dict.fromkeys([*classes, *others]):
        members: Iterable[object] = vars(owner).values() if isinstance(owner, type) else [owner]
        waiting = [member.__code__ for member in members if isinstance(member, FunctionType)]
        for code in waiting:
            waiting += [constant for constant in code.co_consts if isinstance(constant, CodeType)]
            if code.co_flags & inspect.CO_NEWLOCALS:  # not the body of a class
                yield code
