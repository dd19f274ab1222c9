"""Typed values out of parsed TOML. Each mistake is noted under its key, and reading goes on."""

import difflib
import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

T = TypeVar("T")

_KINDS = {
    bool: "true or false",
    int: "a whole number",
    str: "text in quotes",
    list: "a list",
    dict: "a table",
}


def quoted(text: str) -> str:
    """Text as TOML writes it."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def bare(key: str) -> str:
    """A key as TOML writes it."""
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else quoted(key)


def guess(name: str, known: Iterable[str], otherwise: str = "") -> str:
    """A sentence that offers the nearest of `known`; or `otherwise`; or else all of them."""
    choices = {choice.lower(): choice for choice in known}
    if close := difflib.get_close_matches(name.lower(), choices, n=1):
        return f"Did you mean {choices[close[0]]}?"
    return otherwise or f"Choose from: {', '.join(choices.values())}."


@dataclass(frozen=True)
class Table:
    """One table of the file."""

    values: dict[str, Any]
    mistakes: list[str]  # of the whole file
    prefix: str = ""

    def __iter__(self) -> Iterator[str]:
        return iter(self.values)

    def wrong(self, key: str, problem: str) -> None:
        """Note a mistake."""
        self.mistakes.append(f"{self.prefix}{bare(key)}: {problem}")

    def allow(self, *known: str) -> None:
        """Note every other key."""
        for key in self:
            if key not in known:
                self.wrong(key, f"there is no such key. {guess(key, known)}")

    def get(self, key: str, kind: type[T], example: str) -> T | None:
        """The value, if it is there and of that kind."""
        value = self.values.get(key)
        if value is None or type(value) is kind:
            return value
        self.wrong(key, f"it must be {_KINDS[kind]}, as in: {bare(key)} = {example}")
        return None

    def number(self, key: str, default: float, most: int) -> float:
        """A number from 0 to `most`."""
        value: float = self.values.get(key, default)
        if key not in self.values or (type(value) in (int, float) and 0 <= value <= most):
            return value
        self.wrong(key, f"it must be a number from 0 to {most:,}, as in: {bare(key)} = 2")
        return default

    def texts(self, key: str, example: str) -> list[str]:
        """A list of texts, none of them twice."""
        items = self.get(key, list, example) or []
        if not all(isinstance(item, str) for item in items):
            self.wrong(key, f"each item must be text in quotes, as in: {key} = {example}")
            return []
        for item in dict.fromkeys(item for item in items if items.count(item) > 1):
            self.wrong(key, f"{quoted(item)} is there twice. Leave one out.")
        return items

    def table(self, key: str, example: str) -> "Table":
        """The table under a key, which is empty if there is none."""
        return self.inner(key, self.get(key, dict, f"{{ {example} }}") or {})

    def inner(self, key: str, values: dict[str, Any]) -> "Table":
        """These values, as a table under a key."""
        return Table(values, self.mistakes, f"{self.prefix}{bare(key)}.")
