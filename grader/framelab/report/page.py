"""What every page has in common: one file, which fetches nothing and runs only its own script.

Templates, styles and scripts are in web/. Text reaches a page through Jinja's escaping, or as JSON
that the scripts put into text nodes.
"""

import base64
import hashlib
import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from framelab.model import wording
from framelab.report.text import printable

_WEB = Path(__file__).with_name("web")


def render(template: str, **values: Any) -> str:
    """The whole page."""
    return _environment().get_template(template).render(values)


def plain(value: Any) -> Any:
    """A value in JSON's types. A dataclass gains its `type`, and a named tuple becomes a list."""
    if isinstance(value, str):
        return printable(value)
    if is_dataclass(value):
        parts = {field.name: plain(getattr(value, field.name)) for field in fields(value)}
        return {"type": type(value).__name__, **parts}
    if isinstance(value, Mapping):
        return {printable(key): plain(part) for key, part in value.items()}
    return list(map(plain, value)) if isinstance(value, list | tuple) else value


def widget(kind: str, data: Any) -> Markup:
    """An element that the script fills in. With no `<` in it, the data cannot end its element."""
    text = json.dumps(plain(data), separators=(",", ":")).replace("<", r"\u003c")
    frame = Markup('<div data-widget="{}"><script type="application/json">{}</script></div>')
    return frame.format(kind, Markup(text))


@cache
def _environment() -> Environment:
    style, script = (
        "\n".join(file.read_text(encoding="utf-8") for file in sorted(_WEB.glob(pattern)))
        for pattern in ("*.css", "*.js")
    )
    policy = (
        f"default-src 'none'; style-src {_hash(style)}; script-src {_hash(script)}; "
        "base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'"
    )
    environment = Environment(
        loader=FileSystemLoader(_WEB),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.globals.update(
        style=Markup(style), script=Markup(script), policy=policy, widget=widget, wording=wording
    )
    environment.filters["prose"] = _prose
    return environment


def _hash(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def _prose(text: str) -> Markup:
    """Text in which what stands between backquotes is code."""
    parts = printable(text).split("`")
    if len(parts) % 2 == 0:
        parts[-2:] = ["`".join(parts[-2:])]
    code = Markup("<code>{}</code>")
    return Markup().join(code.format(part) if at % 2 else part for at, part in enumerate(parts))
