"""The import direction, and the single doors to HiGHS and to the terminal."""

import ast
import importlib
from collections import Counter

import networkx as nx
import pytest

from cyclecover.methods.catalogue import METHODS
from tests.project.surface import exported
from tests.public_data import REPOSITORY

PACKAGE = REPOSITORY / "cyclecover"
LAYERS = [
    "errors",
    "support",
    "plain data",
    "formats",
    "generators",
    "certificates",
    "models",
    "lp",
    "separation",
    "local_search",
    "rounding",
    "exact",
    "methods",
    "comparison",
    "plots",
    "report",
    "experiments",
    "cli",
]
ENTRY_POINTS = {PACKAGE / "__init__.py", PACKAGE / "__main__.py"}
TREES = {path: ast.parse(path.read_text("utf-8")) for path in PACKAGE.rglob("*.py") if path not in ENTRY_POINTS}


def layer_of(name):
    name = name.removesuffix(".py")
    return name if name == "errors" or (PACKAGE / name).is_dir() else "plain data"


def imports():
    """Yield each file with its layer and the parts of every name that it imports, lazily or not."""
    for path, tree in TREES.items():
        layer = layer_of(path.relative_to(PACKAGE).parts[0])
        for node in ast.walk(tree):
            if isinstance(node, ast.Import):
                yield from ((path, layer, alias.name.split(".")) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{path} has a relative import"
                yield from ((path, layer, [*node.module.split("."), alias.name]) for alias in node.names)


def test_imports_point_to_earlier_layers():
    for path, layer, name in imports():
        if name[0] == "cyclecover":
            is_module = len(name) > 1 and ((PACKAGE / name[1]).is_dir() or (PACKAGE / f"{name[1]}.py").is_file())
            assert is_module, f"{path} imports through the public surface, which hides the layer"
            assert LAYERS.index(layer_of(name[1])) <= LAYERS.index(layer), f"{path} imports {'.'.join(name)}"


def test_no_modules_import_each_other_in_a_circle():
    """Imports inside functions and for type checking count too."""
    graph = nx.DiGraph()
    for path, _, name in imports():
        for length in (len(name), len(name) - 1) if name[0] == "cyclecover" else ():
            target = REPOSITORY.joinpath(*name[:length])
            if files := [file for file in (target.with_suffix(".py"), target / "__init__.py") if file.is_file()]:
                graph.add_edge(path, files[0])
                break
    assert graph.number_of_edges() > 1000
    assert [part for part in nx.strongly_connected_components(graph) if len(part) > 1] == []


def test_no_two_classes_share_a_name():
    names = Counter(node.name for tree in TREES.values() for node in tree.body if isinstance(node, ast.ClassDef))
    # Both classes of this name are public.
    assert [name for name, count in names.items() if count > 1] == ["ExactSteps"]


def test_the_checker_imports_only_plain_data():
    for path, layer, name in imports():
        if layer == "certificates":
            assert name[0] not in ("pyomo", "highspy"), path
            assert name[0] != "cyclecover" or layer_of(name[1]) in (*LAYERS[:3], "certificates"), path


def test_only_one_module_imports_highs():
    assert {path.name for path, _, name in imports() if name[0] == "highspy"} == {"highs.py"}


def test_algorithms_neither_print_nor_draw():
    assert {layer for _, layer, name in imports() if name[0] == "matplotlib"} <= {"plots", "report", "experiments"}
    for path, tree in TREES.items():
        prints = any(isinstance(node, ast.Name) and node.id == "print" for node in ast.walk(tree))
        assert not prints or path.parent.name == "cli", path


@pytest.mark.parametrize("family", METHODS)
def test_the_catalogue_lists_exactly_the_methods_that_exist(family):
    assert set(importlib.import_module(f"cyclecover.methods.{family}").METHODS) == set(METHODS[family])


def test_every_exported_function_and_class_has_a_docstring_for_the_reference():
    # A dataclass without a docstring is given its signature as one.
    own = {path: thing.__doc__ or "" for path, thing in exported().items() if hasattr(thing, "__qualname__")}
    assert [path for path, text in own.items() if not text or text.startswith(f"{path.rpartition('.')[2]}(")] == []


def test_the_test_folders_mirror_the_package():
    folders = {path.parent.relative_to(REPOSITORY / "tests") for path in (REPOSITORY / "tests").rglob("test_*.py")}
    assert [folder.name for folder in folders if not (PACKAGE / folder).is_dir()] == ["project"]
