"""Turns results into JSON's types and back, losing nothing. Their annotations are the schema."""

import dataclasses
import types
import typing
from functools import cache
from typing import Any, TypeVar

T = TypeVar("T")

_hints = cache(typing.get_type_hints)


def to_plain(value: Any) -> Any:
    """A dataclass as a dict, a tuple as a list, and a range as [start, stop]."""
    if dataclasses.is_dataclass(value):
        return {f.name: to_plain(getattr(value, f.name)) for f in dataclasses.fields(value)}
    if isinstance(value, range):
        return [value.start, value.stop]
    if isinstance(value, dict):
        return {key: to_plain(item) for key, item in value.items()}
    return [to_plain(item) for item in value] if isinstance(value, list | tuple) else value


def from_plain(kind: type[T], data: Any) -> T:
    """The reverse. A field that `data` lacks gets its default. Raises ValueError for damage."""
    try:
        return typing.cast(T, _build(kind, data))
    except (TypeError, KeyError, AttributeError) as error:
        raise ValueError(f"this is no {kind.__name__}: {error}") from error


def _build(kind: Any, data: Any) -> Any:
    origin, parts = typing.get_origin(kind), typing.get_args(kind)
    if origin in (types.UnionType, typing.Union):  # only ever `X | None`
        return None if data is None else _build(parts[0], data)
    if origin is dict:
        return {key: _build(parts[1], item) for key, item in data.items()}
    if origin is tuple and parts[-1] is not ...:
        return tuple(_build(part, item) for part, item in zip(parts, data, strict=True))
    if origin in (list, tuple):
        return origin(_build(parts[0], item) for item in data)
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        return kind(**{name: _build(_hints(kind)[name], item) for name, item in data.items()})
    if kind in (str, int, float) and not isinstance(data, (int, float) if kind is float else kind):
        raise TypeError(f"{data!r:.40} is no {kind.__name__}")
    return range(*data) if kind is range else data
