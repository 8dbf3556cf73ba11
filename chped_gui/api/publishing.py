"""What a name gains by being public: a function, checked arguments; a record, its fields in its docstring."""

import collections.abc
import dataclasses
import inspect
import os
import textwrap
import types
import typing
from collections.abc import Callable
from functools import wraps
from numbers import Real
from pathlib import Path
from typing import Any

from chped_gui.model.errors import InputError
from chped_gui.model.fields import FieldInfo, declared

_NOUNS: dict[Any, str] = {
    float: "a number",
    int: "a whole number",
    bool: "True or False",
    str: "text",
    Path: "a path",
    type(None): "None",
    collections.abc.Callable: "a function",
    collections.abc.Mapping: "a dictionary",
}
_SOURCES = {"Case": "load_case", "Plan": "schedule", "Timetable": "load_series", "Dispatch": "read_dispatch"}
_LIKE: dict[Any, Any] = {float: Real, int: Real, bool: object, Path: os.PathLike}


class ArgumentError(InputError, TypeError):
    """An argument of the wrong type."""


def published(thing: Any) -> Any:
    if inspect.isfunction(thing):
        checked = _checked(thing, thing.__name__)
        checked.__module__ = "chped_gui"  # Where pickle finds it again.
        return checked
    if not dataclasses.is_dataclass(thing) and thing.__bases__ == (object,):
        for key, member in list(vars(thing).items()):
            if inspect.isfunction(member) and (key == "__init__" or not key.startswith("_")):
                setattr(thing, key, _checked(member, member.__qualname__.removesuffix(".__init__")))
    if dataclasses.is_dataclass(thing) and isinstance(thing, type) and (fields := declared(thing)):
        own = inspect.cleandoc(thing.__doc__ or "").partition("\n\nFields")[0]
        thing.__doc__ = "\n".join([own, "", "Fields, with ¤ for the currency:", *map(_described, fields)])
    return thing


def _described(info: FieldInfo) -> str:
    default = info.default
    facts = [info.unit or " or ".join(kind.__name__ for kind in info.types)]
    if info.required:
        facts.append("required")
    elif isinstance(default, float | int | str) and default != "":
        facts.append(f"default {default:g}" if isinstance(default, float) else f"default {default!r}")
    facts.append("may vary by period" if info.varies else "")
    brackets = f" ({', '.join(filter(None, facts))})" if any(facts) else ""
    line = f"{info.key}{brackets}: {info.description}"
    return textwrap.fill(line, 100, initial_indent="    ", subsequent_indent="        ")


def _checked(function: Callable[..., Any], label: str) -> Callable[..., Any]:
    """Records and callbacks are checked before the call.

    Other values are blamed only once it has failed, so whatever served in place of a number still does.
    """

    @wraps(function)
    def checked(*args: Any, **kwargs: Any) -> Any:
        _require_types(function, label, args, kwargs, only_records=True)
        try:
            return function(*args, **kwargs)
        except InputError:
            raise
        except (TypeError, ValueError, AttributeError):
            _require_types(function, label, args, kwargs, only_records=False)
            raise

    return checked


def _require_types(
    function: Callable[..., Any],
    label: str,
    args: tuple[Any, ...],
    kwargs: dict[str, Any],
    *,
    only_records: bool,
) -> None:
    signature = inspect.signature(function)
    try:
        given = signature.bind(*args, **kwargs).arguments
    except TypeError as error:
        known = ", ".join(name for name in signature.parameters if name != "self")
        raise ArgumentError(f"{label}: {error}. Its arguments are {known}.") from None
    for name, value in given.items():
        parameter = signature.parameters[name]
        kinds = _kinds(parameter.annotation)
        if not kinds or parameter.kind is parameter.VAR_KEYWORD:
            continue
        if only_records and not all(map(_is_strict, kinds)):
            continue
        for each in value if parameter.kind is parameter.VAR_POSITIONAL else (value,):
            if not any(isinstance(each, _LIKE.get(kind, kind)) for kind in kinds):
                raise ArgumentError(_complaint(label, name, each, kinds)) from None


def _kinds(annotation: Any) -> list[Any]:
    """The classes that an annotation allows; none if that cannot be told."""
    origin, parts = typing.get_origin(annotation), typing.get_args(annotation)
    if origin in (types.UnionType, typing.Union):
        inner = [_kinds(part) for part in parts]
        return [kind for kinds in inner for kind in kinds] if all(inner) else []
    if origin is typing.Literal:
        return list(dict.fromkeys(map(type, parts)))
    kind = origin or annotation
    return [kind] if isinstance(kind, type) and kind not in (inspect.Parameter.empty, Any) else []


def _is_strict(kind: Any) -> bool:
    return kind in (type(None), collections.abc.Callable) or dataclasses.is_dataclass(kind)


def _complaint(function: str, name: str, value: Any, kinds: list[Any]) -> str:
    given = f"the text {value[:60]!r}" if isinstance(value, str) else f"of the type {type(value).__name__}"
    wanted = " or ".join(_NOUNS.get(kind, f"a {kind.__name__}") for kind in kinds if kind is not type(None))
    source = _SOURCES.get(kinds[0].__name__)
    remedy = f"Give {wanted}" + (f", such as {source} returns." if source else ".")
    if kinds[0].__name__ == "Case" and type(value).__name__ == "Plan":
        remedy = "Give a Case; keep_plan(case, plan) makes one that holds the plan."
    return f"{function}: {name} is {'None' if value is None else given}. {remedy}"
