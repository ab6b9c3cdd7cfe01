"""What a program can rely on. `python -m tests.released.surface` prints it, to freeze a release."""

import inspect
import json
from dataclasses import fields, is_dataclass
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
from typer.main import get_command
from typer.testing import CliRunner

from stratspine.cli.app import app

MODULES = ("pipeline", "pipeline.read", "warehouse")
DOCUMENTED = ("pipeline.read_options.ReadOptions", "pipeline.__version__")
JSON_COMMANDS = (
    "show cone",
    "runs",
    "history cone",
    "history tetrahedron --simplex 0,1",
    "diff cone 0 1",
    "verify cone",
    "homology cone",
    "deform tetrahedron --ordinary",
    "run {eight} --singular auto",
    "batch {eight} --radius 0.2",
    "batch {eight} --radius 0.3 --radius 0.4 --persistence",
    "compare --all",
    "strata cone",
)


def surface(folder):
    """Sets of names by subject. A later release may add to each, and take nothing away."""
    warehouse, eight = folder / "demo.duckdb", folder / "eight.csv"

    def cli(line):
        words = [*line.format(eight=eight).split(), "-w", str(warehouse)]
        return CliRunner().invoke(app, words, catch_exceptions=False).stdout

    cli("demo")
    cli("sample figure-eight -n 300 -o {eight}")
    digests = {f"{run['name']} {run['digest']}" for run in demo_runs(warehouse)}
    printed = {f"json {line}": keys(json.loads(cli(f"{line} --json"))) for line in JSON_COMMANDS}
    return python_names() | flags() | printed | sql_names(warehouse) | {"demo digests": digests}


def python_names():
    paths = [
        f"{module}.{name}"
        for module in MODULES
        for name in import_module(f"stratspine.{module}").__all__
    ]
    found = {}
    for path in [*paths, *DOCUMENTED]:
        module, _, name = path.rpartition(".")
        found[f"python {path}"] = members(getattr(import_module(f"stratspine.{module}"), name))
    return found


def members(value):
    if inspect.isfunction(value):
        return parameters(value)
    if not inspect.isclass(value):
        return set()
    names = {f"is a {parent.__name__}" for parent in value.__mro__}
    names |= {field.name for field in fields(value)} if is_dataclass(value) else set()
    for name, method in inspect.getmembers(value, lambda m: hasattr(m, "__code__")):
        if name in ("__init__", "__call__") or not name.startswith("_"):
            names |= {name, *(f"{name}({parameter})" for parameter in parameters(method))}
    return names


def parameters(function):
    """Each with its position, unless it can only be named."""
    listed = inspect.signature(function).parameters.values()
    return {
        p.name if p.kind in (p.KEYWORD_ONLY, p.VAR_KEYWORD) else f"{place}: {p.name}"
        for place, p in enumerate(listed)
    }


def flags():
    return {
        f"command {name}": {
            flag for option in command.params for flag in option.opts if flag.startswith("-")
        }
        for name, command in get_command(app).commands.items()
    }


def keys(value, path=""):
    """Those of a `summary` and of a batch's `warnings` are words for people to read."""
    if isinstance(value, list):
        return {key for item in value for key in keys(item, path)}
    if not isinstance(value, dict) or path.endswith(("summary.", "warnings.")):
        return set()
    below = (keys(item, f"{path}{key}.") for key, item in value.items())
    return {path + key for key in value}.union(*below)


def demo_runs(warehouse):
    with duckdb.connect(warehouse, read_only=True) as connection:
        return connection.sql("select name, digest from runs").to_arrow_table().to_pylist()


def sql_names(warehouse):
    columns = """select table_name, list(concat_ws(' ', column_index, column_name, data_type))
        from duckdb_columns() where not internal group by all"""
    macros = """select function_name, list_transform(parameters, lambda p, i: i || ' ' || p)
        from duckdb_functions() where not internal"""
    with duckdb.connect(warehouse, read_only=True) as connection:
        rows = connection.sql(columns).fetchall() + connection.sql(macros).fetchall()
    return {f"sql {name}": set(parts) for name, parts in rows}


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        lines = (
            f"{json.dumps(k)}: {json.dumps(sorted(v))}"
            for k, v in sorted(surface(Path(scratch)).items())
        )
        print("{\n" + ",\n".join(lines) + "\n}")
