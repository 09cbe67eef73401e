"""Imports point one way, and the mathematics touches no file, network or terminal."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

from rstar.models import registry

ROOT = Path(__file__).parents[1]
LAYERS = [
    *("__main__", "cli", "api", "pipeline", "report", "assessment", "explain", "models", "data"),
    *(
        "inference",
        "statespace",
        "parallel",
        "provenance",
        "findings",
        "rerun",
        "schema",
        "compiled",
        "arrays",
        "errors",
    ),
]
PIPELINE = ["publish", "analyses", "run", "ingest", "store", "config"]
PURE = {"assessment", "explain", "models", "inference", "statespace"}
OUTSIDE_WORLD = {"click", "matplotlib", "os", "pathlib", "requests", "subprocess", "sys", "yaml"}
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): ast.parse(path.read_text("utf-8"))
    for path in ROOT.glob("rstar/**/*.py")
    if path.name != "__init__.py"
}


def imports(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in MODULES else node.module for name in names)


def layer(module):
    return LAYERS.index(module.split(".")[1])


GRAPH = {name: set(imports(tree)) & MODULES.keys() for name, tree in MODULES.items()}


def test_imports_point_down():
    assert len(GRAPH) > 100
    assert [(a, b) for a in GRAPH for b in GRAPH[a] if layer(b) < layer(a)] == []


def test_the_pipelines_packages_point_down_too():
    rank = {name: PIPELINE.index(name.split(".")[2]) for name in GRAPH if ".pipeline." in name}
    assert [(a, b) for a in rank for b in GRAPH[a] & rank.keys() if rank[b] < rank[a]] == []


def test_an_import_inside_a_function_of_the_pipeline_saves_start_up_time():
    inner = {
        (name, imported)
        for name, tree in MODULES.items()
        for node in ast.walk(tree)
        if ".pipeline." in name and isinstance(node, ast.FunctionDef)
        for imported in imports(node)
    }
    assert inner == {
        ("rstar.pipeline.run.resolve", "rstar.pipeline.ingest.prepare"),
        ("rstar.pipeline.publish.update", "rstar.pipeline.publish.release"),
    }


def test_only_its_own_package_imports_a_method():
    packages = {".".join(module.split(".")[:3]) for module in registry.MODULES.values()}
    outsiders = [
        (name, other)
        for name, imported in GRAPH.items()
        for other in imported
        if (package := ".".join(other.split(".")[:3])) in packages and not name.startswith(package)
    ]
    assert outsiders == [("rstar.api.filters", "rstar.models.gmlf.functions")]  # which are public


def test_there_is_no_cycle():
    assert set(TopologicalSorter(GRAPH).static_order()) == set(MODULES)


def test_the_mathematics_is_pure():
    found = [
        (name, other)
        for name, tree in MODULES.items()
        for other in imports(tree)
        if LAYERS[layer(name)] in PURE and other.split(".")[0] in OUTSIDE_WORLD
    ]
    assert found == []
