"""The project's modules and what they import, read from their source. Nothing is run."""

import ast
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
ENV = "rail_rescheduling_env"
AGENTS = "rail_rescheduling_agents"
FOLDERS = {ENV: "rail_rescheduling_env", AGENTS: "agents"}


class Module(NamedTuple):
    package: str  # For an `__init__.py`, this is its own name.
    tree: ast.Module


@cache
def project_modules():
    """By their full names."""
    modules = {}
    for top, folder in FOLDERS.items():
        for path in sorted((ROOT / folder).rglob("*.py")):
            package = ".".join([top, *path.parent.relative_to(ROOT / folder).parts])
            name = f"{package}.{path.stem}".removesuffix(".__init__")
            modules[name] = Module(package, ast.parse(path.read_bytes()))
    return modules


def imports_in(modules):
    """Every pair of an importer and what it imports. One inside a function, or for the type checker, counts too."""
    pairs = set()
    for name, module in modules.items():
        for node in ast.walk(module.tree):
            pairs.update((name, imported) for imported in _imported_by(node, module.package, modules))
    return sorted(pairs)


def _imported_by(node, package, modules):
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    if isinstance(node, ast.ImportFrom):
        source = resolve_name("." * node.level + (node.module or ""), package)
        for alias in node.names:
            submodule = f"{source}.{alias.name}"
            yield submodule if submodule in modules else source


def is_within(name, *packages):
    return any(name == package or name.startswith(f"{package}.") for package in packages)
