"""An algorithm's call as a `qgis_process` command."""

from __future__ import annotations

import os
import re
import shlex
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
)

from ...core.workflow.settings.options import Kind
from .parameters import is_given, read_value


def command_words(
    algorithm: Any, parameters: dict[str, Any], context: QgsProcessingContext
) -> dict[str, str]:
    """The parameters that differ from their defaults, as text. Layers are named by their source."""
    words = {}
    for definition in algorithm.parameterDefinitions():
        name = definition.name()
        value = parameters.get(name)
        if not is_given(parameters, name, context):
            continue
        if definition.type() == "source":
            words[name] = _source(value, context)
        elif definition.type() == "extent":
            words[name] = read_value(algorithm, Kind.EXTENT, parameters, name, context)
        elif isinstance(value, QgsProcessingOutputLayerDefinition):
            words[name] = value.sink.staticValue()
        elif value != definition.defaultValue():
            words[name] = algorithm.parameterAsString(parameters, name, context)
    return words


def _source(value: Any, context: QgsProcessingContext) -> str:
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source.staticValue()
    layer = context.getMapLayer(value) if isinstance(value, str) else value
    if layer is None and context.project():
        layer = context.project().mapLayer(value)
    if not isinstance(layer, QgsMapLayer):
        return str(value)
    provider = layer.providerType()
    if provider == "memory":
        return f"(save the temporary layer {layer.name()} first)"
    return ("" if provider in ("ogr", "gdal") else f"{provider}://") + layer.publicSource()


def command_line(key: str, words: dict[str, str]) -> str:
    """Quoted for this system's shell."""
    arguments = [_quoted(f"{name}={value}") for name, value in words.items()]
    return " ".join(["qgis_process", "run", f"sillmark:{key}", "--", *arguments])


def _quoted(word: str) -> str:
    if os.name != "nt":
        return shlex.quote(word)
    return word if re.fullmatch(r"[\w=.:\\/-]+", word) else '"' + word.replace('"', '""') + '"'
