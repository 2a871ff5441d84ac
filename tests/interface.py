"""What programs may rely on, as lines of text. `python -m tests.interface` prints them all."""

import inspect

import sillmark.core
from tests.support import DATA

PROMISED = DATA / "formats" / "interface.txt"


def _arguments(function):
    """Each argument, with its position if it can be given by that."""
    for position, argument in enumerate(inspect.signature(function).parameters.values()):
        if not argument.name.startswith("_"):
            by_position = argument.kind is argument.POSITIONAL_OR_KEYWORD
            yield argument.name + f"@{position}" * by_position


def core_names():
    """Each exported name, with the arguments of a function or a constructor."""
    for name in sillmark.core.__all__:
        member = getattr(sillmark.core, name)
        is_error = isinstance(member, type) and issubclass(member, Exception)
        yield name, set() if is_error else set(_arguments(member))


def algorithm_names(provider):
    """Each algorithm, with its parameters, their choices, and its outputs."""
    for algorithm in provider.algorithms():
        words = {f">{output.name()}" for output in algorithm.outputDefinitions()}
        for parameter in algorithm.parameterDefinitions():
            choices = parameter.options() if parameter.type() == "enum" else ()
            words |= {parameter.name(), *(f"{parameter.name()}={choice}" for choice in choices)}
        yield algorithm.id(), words


def broken_promises(present, algorithms):
    """What the file lists that is no longer there."""
    present, lines = dict(present), map(str.split, PROMISED.read_text().splitlines())
    promised = {name: set(words) for name, *words in lines if (":" in name) == algorithms}
    assert promised
    lacking = {name: words - present[name] for name, words in promised.items() if name in present}
    return [*(promised.keys() - present.keys()), *(item for item in lacking.items() if item[1])]


if __name__ == "__main__":
    from qgis.core import QgsApplication

    from sillmark.plugin.processing.provider import Provider

    application, ours = QgsApplication([], False), Provider()
    ours.refreshAlgorithms()
    for name, words in [*core_names(), *algorithm_names(ours)]:
        print(name, *sorted(words))
