"""Who may import whom. docs/architecture.md gives the reasons."""

import ast
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter

import pytest
from source_tree import AGENTS, ENV, Module, imports_in, is_within, project_modules

CORE = f"{ENV}.core"
INTERFACES = {f"{CORE}.python_interface", f"{CORE}.compiled_interface"}
LINE_OBSERVATION = f"{CORE}.line_observation"
CHECKERS_RULES = [f"{ENV}.model.{name}" for name in ("check_one_train", "check_two_trains", "least_times")]


@pytest.fixture(scope="module")
def imports():
    return imports_in(project_modules())


def where_they_part(importer, imported):
    """The two as their common folder sees them: `a.b.c` and `a.d.e` give `a.b` and `a.d`."""
    ours = importer.split(".")
    theirs = imported.split(".")
    common = 0
    while common < min(len(ours), len(theirs)) and ours[common] == theirs[common]:
        common += 1
    return ".".join(ours[: common + 1]), ".".join(theirs[: common + 1])


def circle_in(imports):
    """The files or folders of one circle of imports, or an empty set."""
    graph = defaultdict(set)
    for pair in imports:
        importer, imported = where_they_part(*pair)
        graph[importer].add(imported)
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return set(error.args[1])
    return set()


def reaches_into_the_core(imports):
    reaches = []
    for importer, imported in imports:
        if is_within(importer, CORE) or not is_within(imported, CORE) or imported in INTERFACES:
            continue
        # The line observation is half in the core and half in `envs`, and serves nothing else.
        if is_within(importer, f"{ENV}.envs") and is_within(imported, LINE_OBSERVATION):
            continue
        reaches.append((importer, imported))
    return reaches


def test_no_file_or_folder_imports_one_that_imports_it(imports):
    assert circle_in(imports) == set()


def test_the_core_is_reached_through_its_two_interfaces(imports):
    assert reaches_into_the_core(imports) == []


@pytest.mark.parametrize(
    ("importers", "forbidden"),
    [
        ([ENV], [AGENTS, "torch", "ortools", "stable_baselines3", "sb3_contrib"]),
        ([CORE], ["gymnasium"]),
        ([f"{ENV}.model"], [CORE, "numba"]),
        ([CORE, f"{AGENTS}.milp", f"{AGENTS}.bounds"], CHECKERS_RULES),
    ],
    ids=["railway", "core", "model", "what the checker referees borrows none of its rules"],
)
def test_a_layer_keeps_to_itself(imports, importers, forbidden):
    assert all(name in project_modules() for name in importers)
    assert [(one, other) for one, other in imports if is_within(one, *importers) and is_within(other, *forbidden)] == []


def test_nothing_imports_the_command_line(imports):
    cli = f"{AGENTS}.cli"
    assert [(one, other) for one, other in imports if is_within(other, cli) and not is_within(one, cli)] == []


def imports_of(sources):
    modules = {name: Module(name.rpartition(".")[0], ast.parse(source)) for name, source in sources.items()}
    return imports_in(modules)


@pytest.mark.parametrize(
    ("sources", "circle"),
    [
        ({"p.a": "from .b import x", "p.b": "from . import c", "p.c": "import p.a"}, {"p.a", "p.b", "p.c"}),
        ({"p.a": "from .b import x", "p.b": "def later():\n    from .a import y"}, {"p.a", "p.b"}),
        ({"p.f.a": "from ..g.b import x", "p.g.c": "from ..f.d import y"}, {"p.f", "p.g"}),
        ({"p.a": "from .f.b import x", "p.f.b": "from ..c import y"}, set()),
    ],
    ids=["three files", "inside a function", "two folders", "none"],
)
def test_a_circle_is_found(sources, circle):
    assert circle_in(imports_of(sources)) == circle


@pytest.mark.parametrize(
    ("importer", "source"),
    [
        (f"{AGENTS}.rules", f"from {CORE}.tables import GO"),
        (f"{AGENTS}.rules", f"from {CORE} import moves"),
        (f"{AGENTS}.rules", f"import {LINE_OBSERVATION}.tables"),
        (f"{ENV}.pictures.ansi", "from ..core.simulation import Simulation"),
    ],
)
def test_a_reach_is_found(importer, source):
    assert len(reaches_into_the_core(imports_of({importer: source}))) == 1
