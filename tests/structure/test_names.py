import ast
import tomllib
from collections import defaultdict

from source_tree import ROOT, project_modules


def is_type_alias(node):
    """As in `Score = tuple[int, int]`: a name in the style of a class."""
    if not (isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Name)):
        return False
    name = node.targets[0].id
    return name[0].isupper() and not name.isupper()


def test_a_class_name_means_one_thing():
    """`_Rows` and `Rows` count as one name, and a type alias may not take the name of a class."""
    classes = defaultdict(list)
    aliases = defaultdict(list)
    for module_name, module in project_modules().items():
        for node in module.tree.body:
            if isinstance(node, ast.ClassDef):
                classes[node.name.lstrip("_")].append(module_name)
            elif is_type_alias(node):
                aliases[node.targets[0].id].append(module_name)

    homes = {name: classes[name] + aliases[name] for name in classes}
    assert {name: modules for name, modules in homes.items() if len(modules) > 1} == {}


def test_pyproject_lists_every_package():
    """One that is missing works in a checkout, and is left out of the wheel."""
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    packages = {module.package for module in project_modules().values()}
    assert set(listed) == packages
    assert packages <= project_modules().keys(), "a folder lacks its __init__.py"
