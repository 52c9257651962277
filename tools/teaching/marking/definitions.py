"""What a cell of code defines and what that needs, found without running it."""

import ast
import builtins
import functools
import re
import symtable
import warnings
from dataclasses import dataclass

from IPython.core.inputtransformer2 import TransformerManager

_DEFINING = (ast.FunctionDef, ast.ClassDef, ast.Import, ast.ImportFrom, ast.Assign, ast.AnnAssign)


@dataclass(frozen=True)
class Definition:
    """A function, class, import or assignment at the top level of a cell."""

    code: str
    names: frozenset[str]
    needs: frozenset[str]
    is_stub: bool  # a function that only raises NotImplementedError, as it was handed out


@functools.lru_cache(maxsize=1024)
def parse(source: str) -> tuple[list[ast.stmt], list[str]] | None:
    """Return a cell's statements and lines as plain Python, or None if it is not code."""
    try:
        with warnings.catch_warnings(action="ignore"):
            python = TransformerManager().transform_cell(source)  # %magics and !commands
            return ast.parse(python).body, python.split("\n")
    except (SyntaxError, ValueError, RuntimeError, MemoryError):
        return None


@functools.lru_cache(maxsize=1024)
def definitions(source: str) -> tuple[Definition, ...]:
    """Return a cell's definitions in order. A cell that cannot be parsed has none."""
    statements, lines = parse(source) or ([], [])
    return tuple(_definition(node, lines) for node in statements if isinstance(node, _DEFINING))


def mentions_definition(source: str, name: str) -> bool:
    """Tell whether a cell defines ``name``, or tries to and has a syntax error."""
    return bool(re.search(rf"^def\s+{re.escape(name)}\s*\(", source, re.MULTILINE)) or any(
        name in definition.names for definition in definitions(source)
    )


def _definition(node: ast.stmt, lines: list[str]) -> Definition:
    first = min(part.lineno for part in [node, *getattr(node, "decorator_list", [])])
    try:
        scopes = [symtable.symtable(ast.unparse(node), "cell", "exec")]
    except SyntaxError:  # such as a repeated argument, which the parser lets through
        scopes = []
    names = {s.get_name() for top in scopes for s in top.get_symbols() if s.is_local()}
    for scope in scopes:
        scopes += scope.get_children()
    used = {s.get_name() for scope in scopes for s in scope.get_symbols() if s.is_global()}
    return Definition(
        "\n".join(lines[first - 1 : node.end_lineno]),
        frozenset(names),
        frozenset(used - names - set(vars(builtins))),
        isinstance(node, ast.FunctionDef) and _only_raises(node),
    )


def _only_raises(function: ast.FunctionDef) -> bool:
    body = function.body[1:] if ast.get_docstring(function) is not None else function.body
    return len(body) == 1 and ast.unparse(body[0]).startswith("raise NotImplementedError")
