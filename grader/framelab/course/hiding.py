"""Cuts hidden checks out of the sources, together with whatever only they use."""

import ast
import copy
import re
import symtable
from collections.abc import Iterator, Mapping
from pathlib import PurePosixPath

from framelab.errors import FramelabError

# Besides a lab's own modules, the one in which checks keep their cases.
_SCENARIOS = "grader/framelab/checking/scenarios.py"

Definition = tuple[str, str]  # a module's path, and a name at its top level


def without_checks(files: Mapping[str, bytes], hidden: set[Definition]) -> dict[str, bytes]:
    """The files of a tree, less these functions, and less all that they alone kept in use."""
    paths = [path for path in files if _may_hold_cases(path, files[path])]
    modules = {path: files[path].decode() for path in paths}
    stems = "|".join({PurePosixPath(path).stem for path in paths} - {"checks"})
    others = {
        use
        for path, text in files.items()
        if path.endswith(".py") and path not in modules and re.search(stems.encode(), text)
        for use in _uses(path, text.decode(), paths)
    }

    def in_use() -> set[Definition]:
        return others.union(*(_uses(path, text, paths) for path, text in modules.items()))

    for path, name in hidden:
        if name not in [_defines(node) for node in ast.parse(modules.get(path, "")).body]:
            raise FramelabError(f"{name} cannot be hidden: it is no function of {path}.")
    doomed, before = hidden, in_use()
    while doomed:
        for path in {path for path, _ in doomed} & modules.keys():
            modules[path] = _cut(modules[path], {name for at, name in doomed if at == path})
        after = in_use()
        doomed, before = before - after, after
    for path, name in hidden & before:
        raise FramelabError(f"{name} cannot be hidden: other code in {path} uses it.")
    return {**files, **{path: text.encode() for path, text in modules.items()}}


def _may_hold_cases(path: str, text: bytes) -> bool:
    in_a_lab = path.startswith("labs/") and path.endswith(".py")
    return path == _SCENARIOS or (in_a_lab and b"framelab.checking" in text)


def _uses(path: str, text: str, modules: list[str]) -> Iterator[Definition]:
    """Each name that a module reads: its own, and those of the `modules` that it can reach."""
    scopes = [symtable.symtable(text, path, "exec")]
    for scope in scopes:
        scopes += scope.get_children()
        read = (one for one in scope.get_symbols() if one.is_referenced())
        yield from ((path, one.get_name()) for one in read if scope is scopes[0] or one.is_global())
    lab = path.split("/")[:2]
    near = [one for one in modules if one == _SCENARIOS or one.split("/")[:2] == lab]
    by_stem = {PurePosixPath(one).stem: one for one in near}
    for node in ast.walk(ast.parse(text)):
        match node:
            case ast.Attribute(value=ast.Name(id=stem), attr=name) if stem in by_stem:
                yield by_stem[stem], name
            case ast.ImportFrom(module=str(module)) if module.rpartition(".")[2] in by_stem:
                yield from ((by_stem[module.rpartition(".")[2]], one.name) for one in node.names)


def _defines(node: ast.stmt) -> str | None:
    match node:
        case ast.Assign(value=ast.Call(func=ast.Name(id="Subject"))):
            return None  # `framelab compare` finds these by itself.
        case (
            ast.FunctionDef(name=name)
            | ast.ClassDef(name=name)
            | ast.Assign(targets=[ast.Name(id=name)])
            | ast.AnnAssign(target=ast.Name(id=name))
        ):
            return name
    return None


def _cut(text: str, names: set[str]) -> str:
    """A module without these definitions and imports, nor the comments over them."""
    lines = text.split("\n")
    for node in reversed(ast.parse(text).body):
        if isinstance(node, ast.Import | ast.ImportFrom):
            rest = copy.copy(node)
            rest.names = [one for one in node.names if (one.asname or one.name) not in names]
            if rest.names != node.names:
                lines[node.lineno - 1 : node.end_lineno] = [ast.unparse(rest)] if rest.names else []
        elif _defines(node) in names:
            start = min(one.lineno for one in [node, *getattr(node, "decorator_list", [])]) - 1
            while start and lines[start - 1].startswith("#"):
                start -= 1
            del lines[start : node.end_lineno]
    return re.sub(r"\n{4,}", "\n\n\n", "\n".join(lines)).rstrip("\n") + "\n"
