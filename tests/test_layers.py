"""Imports point one way, and the mathematics touches no file, network or terminal."""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

from rstar.models import registry
from rstar.models.base.settings import MethodSettings
from rstar.pipeline.config import tables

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
METHODS = {".".join(module.split(".")[:3]) for module in registry.MODULES.values()}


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


def test_a_listing_of_models_shows_the_methods_and_their_base():
    listed = {".".join(name.split(".")[:3]) for name in MODULES if name.startswith("rstar.models.")}
    assert listed - METHODS == {f"rstar.models.{n}" for n in ("base", "registry", "verdict")}
    base = [name for name in GRAPH if name.startswith("rstar.models.base.")]
    assert [name for name in base if "rstar.models.registry" in GRAPH[name]] == []


def test_only_its_own_package_imports_a_method():
    outsiders = [
        (name, other)
        for name, imported in GRAPH.items()
        for other in imported
        if (package := ".".join(other.split(".")[:3])) in METHODS and not name.startswith(package)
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


def texts(tree):
    """Yield the strings in a module, without its docstrings."""
    docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for node in ast.walk(tree):
        if (
            isinstance(node, ast.Constant)
            and isinstance(node.value, str)
            and node not in docstrings
        ):
            yield node.value


def test_nothing_outside_a_method_knows_its_settings():
    """A key like `lags` is also a plain word, so it counts only as `settings.lags` or `lags=`."""
    models = [registry.find_method(name).settings for name in registry.MODULES]
    keys = {key for each in models for key in each.model_fields} - {*dir(MethodSettings), "values"}
    either = "|".join(keys)
    distinctive = "|".join(key for key in keys if "_" in key)
    in_a_text = re.compile(rf"\b({distinctive})\b|\b({either})=")
    in_code = re.compile(rf"\bsettings(\.|\['|\.get\(')({either})\b")
    shows_examples = ("rstar.cli.", "rstar.pipeline.config.starters")  # of what a user may type
    found = []
    for name, tree in MODULES.items():
        if not name.startswith("rstar.models."):
            said = () if name.startswith(shows_examples) else texts(tree)
            matches = [*map(in_a_text.search, said), in_code.search(ast.unparse(tree))]
            found += [(name, match[0]) for match in matches if match]
    assert len(keys) > 50 and found == []


def test_the_pipeline_knows_no_table_by_name():
    """Only the config describes tables. "rstar" counts only where it cannot be the quantity."""
    names = {layout.name for layout in tables.STANDARD}
    constants = {name for name, each in vars(tables).items() if each in tables.STANDARD}
    constants |= {"HLW_COLUMNS", "LW_COLUMNS", "RATES_TABLE", "TRENDS_TABLE"}
    as_a_table = re.compile(
        r"(layout|input_file|_table|prepared_input)\([^()]*'rstar'|table [!=]= '"
    )
    found = []
    for name, tree in MODULES.items():
        if name.startswith("rstar.pipeline.") and not name.startswith("rstar.pipeline.config."):
            used = {
                getattr(node, "id", None) or getattr(node, "attr", None) for node in ast.walk(tree)
            }
            found += [
                (name, each) for each in used & constants | {*texts(tree)} & (names - {"rstar"})
            ]
            found += [(name, match[0]) for match in as_a_table.finditer(ast.unparse(tree))]
    assert {"HLW", "RATES"} <= constants and found == []
