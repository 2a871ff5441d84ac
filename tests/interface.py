"""What programs may rely on, as lines of text. `python -m tests.interface` prints them all.

A line has a name, and the words that it must keep:

    fit                  its arguments, each with its position if it can be given by that
    Kriging/             a class's public attributes and methods, with the methods' arguments
    diagnose/            the same for what a function returns, whatever that class is called
    diagnose/intervals/  the same for what one of its members gives
    sillmark:krige       the algorithm's parameters, their choices, and its outputs
    sillmark:fit>OUTPUT  the fields of an output table
"""

import inspect
import re
import sys
from importlib import import_module
from pathlib import Path

import sillmark.core
from tests.support import DATA

PROMISED = DATA / "formats" / "interface.txt"
IMPORTED = str(Path(__file__).parent / "data" / "formats" / "imported_v1.gpkg")

# What the manual shows beyond the names that `sillmark.core` exports.
LAB = "ImportOptions guess_layout import_results orient read_locations read_table"
IMPORT_PATHS = [
    *(f"sillmark.core.lab.{name}" for name in LAB.split()),
    "sillmark.core.categories.sequential.IndicatorSimulation",
    "sillmark.core.model.structure.Structure",
    "sillmark.plugin.spreadsheets.open_table",
]
RESULTS_OF_MEMBERS = [
    "CategoryKriging/map/",
    "EmpiricalVariogram/curves/",
    "IndicatorSimulation/summarize/",
    "PluriGaussianSimulation/summarize/",
    "Simulation/summarize/",
    "amounts/mass/",
    "diagnose/intervals/",
]
_WELLS = {
    "INPUT": str(DATA / "formats" / "imported_v2.gpkg"),
    "TIME_FIELD": "date",
    "CELL_SIZE": 10,
}
_OWN_INPUTS = {
    "comparenondetects": {"INPUT": IMPORTED, "FIELD": "Cadmium", "THRESHOLD": 3},
    "decisionunits": {"INPUT": IMPORTED, "FIELD": "Zinc"},
    "diagnose": {"INPUT": IMPORTED, "FIELD": "Zinc"},
    "experiment": {"MODEL": "1 spherical(20)", "SIZE": 60, "STEP": 2, "SPACINGS": "4,8"},
    "footprint": {"INPUT": IMPORTED, "LIMITS": "Zinc = 500"},
    "gridspacing": {"MODEL": "1 spherical(100)", "TARGET_ERROR": 0.5},
    "plume": {
        **_WELLS,
        "FIELD": "Benzene",
        "THRESHOLD": 5,
        "MODEL": "log: 4 spherical(60, 60, 400)",
    },
    "screen": {"INPUT": IMPORTED, "LIMITS": "Zinc = 500"},
    "trends": {**_WELLS, "FIELD": "Benzene", "MODEL": ""},
    "waterlevels": {**_WELLS, "FIELD": "GW", "MODEL": ""},
}


def _find(name):
    """An exported name, or a whole import path."""
    module, _, name = name.rpartition(".")
    return getattr(import_module(module or "sillmark.core"), name)


def _is_ours(kind):
    return inspect.isclass(kind) and kind.__module__.startswith("sillmark.")


def _arguments(function):
    arguments = [a for a in inspect.signature(function).parameters.values() if a.name != "self"]
    for position, argument in enumerate(arguments):
        if not argument.name.startswith("_"):
            by_position = argument.kind is argument.POSITIONAL_OR_KEYWORD
            yield argument.name + f"@{position}" * by_position


def _members(kind):
    """Attributes that instances are given are found in the source."""
    names = set()
    for base in filter(_is_ours, kind.__mro__):
        names |= {*vars(base), *vars(base).get("__annotations__", ())}
        names |= set(re.findall(r"\bself\.(\w+)", inspect.getsource(base)))
    for name in names:
        if not name.startswith("_"):
            yield name
            if inspect.isfunction(member := getattr(kind, name, None)) or inspect.ismethod(member):
                yield from (f"{name}({argument})" for argument in _arguments(member))


def _annotated(owner, name="return"):
    """Our classes in the annotation of a function's result, or of a class's member."""
    if inspect.isclass(owner) and name not in getattr(owner, "__annotations__", ()):
        member = getattr(owner, name)
        return _annotated(getattr(member, "fget", getattr(member, "func", member)))
    names = re.findall(r"\w+", owner.__annotations__[name])
    return list(filter(_is_ours, map(vars(sys.modules[owner.__module__]).get, names)))


def _classes(route):
    first, *members = route.rstrip("/").split("/")
    kinds = [_find(first)] if inspect.isclass(_find(first)) else _annotated(_find(first))
    for member in members:
        kinds = [found for kind in kinds for found in _annotated(kind, member)]
    return kinds


def words_of(name):
    """What a line for Python has today."""
    if name.endswith("/"):
        return {word for kind in _classes(name) for word in _members(kind)}
    member = _find(name)
    is_error = inspect.isclass(member) and issubclass(member, Exception)
    return set() if is_error else set(_arguments(member))


def python_names():
    """A class that is exported has its members listed once, under its own name."""
    exported = [_find(name) for name in sillmark.core.__all__]
    for name in [*sillmark.core.__all__, *IMPORT_PATHS]:
        yield name
        is_new = any(kind is _find(name) or kind not in exported for kind in _classes(name))
        if is_new and words_of(f"{name}/"):
            yield f"{name}/"
    yield from RESULTS_OF_MEMBERS


def algorithm_names(provider):
    """Each algorithm, with its parameters, their choices, and its outputs."""
    for algorithm in provider.algorithms():
        words = {f">{output.name()}" for output in algorithm.outputDefinitions()}
        for parameter in algorithm.parameterDefinitions():
            choices = parameter.options() if parameter.type() == "enum" else ()
            words |= {parameter.name(), *(f"{parameter.name()}={choice}" for choice in choices)}
        yield algorithm.id(), words


def table_fields(key):
    """The fields of each of an algorithm's tables, from a small run on the example."""
    from qgis.core import QgsApplication

    from sillmark.plugin.about import EXAMPLE
    from tests.layers import MEUSE, MEUSE_MODEL, run

    given = {
        **{"INPUT": MEUSE, "FIELD": "zinc", "MODEL": MEUSE_MODEL, "THRESHOLD": 500},
        **{"TARGETS": MEUSE, "UNITS": EXAMPLE / "meuse_parcels.geojson"},
        **{"CELL_SIZE": 200, "REALIZATIONS": 20, "COUNT": 2},
        **_OWN_INPUTS.get(key, {}),
    }
    if key == "importresults":
        given = {"INPUT": EXAMPLE / "meuse_lab_results.csv", "CRS": "EPSG:28992"}
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"sillmark:{key}")
    types = {p.name(): p.type() for p in algorithm.parameterDefinitions()}
    tables = {name: "memory:" for name in types if types[name] == "sink"}
    if tables:
        done = run(key, **{name: given[name] for name in given.keys() & types.keys()}, **tables)
        for name in tables.keys() & done.results.keys():
            yield (
                f"sillmark:{key}>{name}",
                {field.replace(" ", "_") for field in done.layer(name).fields().names()},
            )


def promised(pattern):
    """The words of each line whose whole name matches."""
    lines = map(str.split, PROMISED.read_text().splitlines())
    found = {name: set(words) for name, *words in lines if re.fullmatch(pattern, name)}
    assert found
    return found


def broken_promises(present, algorithms):
    """What the file lists, of the algorithms or else of Python, that is no longer there."""
    present, lines = dict(present), promised(r"sillmark:\w+" if algorithms else "[^:]+")
    lacking = {name: words - present[name] for name, words in lines.items() if name in present}
    return [*(lines.keys() - present.keys()), *(item for item in lacking.items() if item[1])]


if __name__ == "__main__":
    from qgis.core import QgsApplication

    from sillmark.plugin.processing.provider import Provider

    application, ours = QgsApplication([], False), Provider()
    application.initQgis()
    application.processingRegistry().addProvider(ours)
    lines = [*((name, words_of(name)) for name in python_names()), *algorithm_names(ours)]
    lines += sorted(line for each in ours.algorithms() for line in table_fields(each.name()))
    for name, words in lines:
        print(name, *sorted(words), flush=True)
