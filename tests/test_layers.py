"""Imports only go down the list in docs/architecture.md. The front door, semiconv/__init__.py, is not in it."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
INNER = ["hosting", "exports", "teaching", "runs", "scheduler", "cache", "uploads", "config", "link"]
LAYERS = ["app", "callbacks", "layouts", *(f"semiconv.{name}" for name in INNER), "solvers", "problems"]
SOLVER_LEVELS = [
    ["solving"],
    ["arguments", "result"],
    ["engine"],
    ["methods", "diagnostics"],
    ["krylov", "iterative"],
    ["core"],
    ["rules"],
    ["linalg"],
]
WEB = ("dash", "flask", "plotly", "waitress")


def layer(module):
    return next((name for name in LAYERS if f"{module}.".startswith(f"{name}.")), None)


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def sources(name):
    path = ROOT.joinpath(*name.split("."))
    return sorted(path.rglob("*.py")) or [path.with_suffix(".py")]


@pytest.mark.parametrize("name", LAYERS)
def test_a_layer_imports_only_those_below_it(name):
    forbidden = {*LAYERS[: LAYERS.index(name)], *["problems"] * (name == "solvers")}
    assert [(path.name, each) for path in sources(name) for each in imports(path) if layer(each) in forbidden] == []


@pytest.mark.parametrize("name", LAYERS[LAYERS.index("semiconv.hosting") + 1 :])
def test_only_the_page_its_wiring_and_its_hosting_know_the_web(name):
    assert [(path.name, each) for path in sources(name) for each in imports(path) if each.split(".")[0] in WEB] == []


def test_every_part_of_the_cached_layer_has_its_place_in_the_list():
    assert {path.stem for path in (ROOT / "semiconv").glob("[!_.]*")} == set(INNER)


@pytest.mark.parametrize(("level", "name"), [(i, name) for i, names in enumerate(SOLVER_LEVELS) for name in names])
def test_a_part_of_the_solvers_imports_only_itself_and_the_levels_below(level, name):
    allowed = {name}.union(*SOLVER_LEVELS[level + 1 :])
    found = [(path.name, each) for path in sources(f"solvers.{name}") for each in imports(path)]
    assert [(file, each) for file, each in found if layer(each) and each.split(".")[1] not in allowed] == []


def test_every_part_of_the_solvers_has_its_level():
    assert {path.stem for path in (ROOT / "solvers").glob("[!_.]*")} == set().union(*SOLVER_LEVELS)


def test_the_solvers_modules_import_each_other_in_no_circle():
    paths = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in sources("solvers")}
    graph = {
        module: {name for each in imports(path) for name in (each, each.rpartition(".")[0]) if name in paths}
        for module, path in paths.items()
    }
    assert "solvers.krylov.lanczos" in graph["solvers.methods.mr2"]
    TopologicalSorter(graph).prepare()  # which raises CycleError


@pytest.mark.parametrize("name", LAYERS[: LAYERS.index("solvers")])
def test_only_the_solvers_know_the_kinds_of_method(name):
    kinds = ("KrylovMethod", "HybridMethod", "IterativeMethod", "DirectMethod")
    assert [(path.name, each) for path in sources(name) for each in imports(path) if each.endswith(kinds)] == []


def test_the_front_door_imports_nothing_until_it_is_used():
    """Every part of the cached layer is imported through it."""
    program = "import sys, semiconv; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True, check=True)
    assert [name for name in loaded.stdout.split() if layer(name) or name in WEB] == []
