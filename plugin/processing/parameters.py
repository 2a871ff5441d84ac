"""Between settings and Processing parameters, in both directions."""

from __future__ import annotations

import html
import math
from collections.abc import Mapping
from typing import Any, Callable

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
    QgsProperty,
    QgsVectorLayer,
)

from ...core.messages import SillmarkError
from ...core.screening.limits import is_limit_text
from ...core.workflow.settings.options import Kind, Option, Settings, numbers_in
from ...core.workflow.state import OPTIONS, State
from ...ui.text import tr
from ..read.extents import extent_text
from ..read.features import is_null
from ..read.lab_locations import is_table_file

LAYER_TYPES = {
    Kind.POINTS: QgsProcessing.SourceType.TypeVectorPoint,
    Kind.POLYGONS: QgsProcessing.SourceType.TypeVectorPolygon,
}
_AS_PARAMETER: dict[Kind, Callable[[Any], Any]] = {
    Kind.IDS: lambda ids: ",".join(map(str, ids)),
    Kind.FIELDS: lambda names: ";".join(names) + ";" * ("," in names[0]),
    Kind.WORDS: ",".join,
    Kind.RASTERS: list,
}
_REQUIRED = ("input", "field", "targets")


class _Table(QgsProcessingParameterFeatureSource):
    """Also takes limits as text, and the files that we read and QGIS does not."""

    def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
        return _is_written(value) or super().checkValueIsAcceptable(value, context)


def _is_written(value: Any) -> bool:
    return isinstance(value, str) and (is_limit_text(value) or is_table_file(value))


def parameter_for(name: str, option: Option) -> QgsProcessingParameterDefinition:
    key, default = name.upper(), option.default
    label, optional = tr(option.label), name not in _REQUIRED or option.hidden
    if option.kind is Kind.CHOICE:
        parameter = QgsProcessingParameterEnum(key, label, list(option.choices), False, default)
        parameter.setUsesStaticStrings(True)
    elif option.kind is Kind.COUNT:
        whole = QgsProcessingParameterNumber.Type.Integer
        parameter = QgsProcessingParameterNumber(key, label, whole, default, True, 0)
    elif option.kind in (Kind.NUMBER, Kind.LENGTH):
        real = QgsProcessingParameterNumber.Type.Double
        parameter = QgsProcessingParameterNumber(key, label, real, default, True)
        parameter.setMetadata({"widget_wrapper": {"decimals": 12}})
    elif option.kind is Kind.FLAG:
        parameter = QgsProcessingParameterBoolean(key, label, default)
    elif option.kind is Kind.FIELD:
        parameter = QgsProcessingParameterField(
            key, label, None, option.parent.upper(), optional=optional
        )
    elif option.kind is Kind.FIELDS:
        # As text, since a list of fields must belong to one layer, and these may be of either.
        parameter = QgsProcessingParameterString(key, label, optional=True)
    elif option.kind is Kind.RASTERS:
        raster = QgsProcessing.SourceType.TypeRaster
        parameter = QgsProcessingParameterMultipleLayers(key, label, raster, optional=True)
    elif option.kind in LAYER_TYPES:
        types = [LAYER_TYPES[option.kind]]
        parameter = QgsProcessingParameterFeatureSource(key, label, types, optional=optional)
    elif option.kind is Kind.TABLE:
        parameter = _Table(key, label, [QgsProcessing.SourceType.TypeVector], optional=True)
    elif option.kind is Kind.EXTENT:
        parameter = QgsProcessingParameterExtent(key, label, optional=True)
    else:
        parameter = QgsProcessingParameterString(key, label, optional=True)
    parameter.setHelp(html.escape(tr(option.help), quote=False))
    if not option.main:
        flags = QgsProcessingParameterDefinition.Flag
        parameter.setFlags(
            parameter.flags() | (flags.FlagHidden if option.hidden else flags.FlagAdvanced)
        )
    return parameter


def _plain(parameters: dict[str, Any], key: str, context: QgsProcessingContext) -> Any:
    value = parameters.get(key)
    return value.value(context.expressionContext())[0] if isinstance(value, QgsProperty) else value


def is_given(parameters: dict[str, Any], key: str, context: QgsProcessingContext) -> bool:
    value = _plain(parameters, key, context)
    return not is_null(value) and value not in ("", [])


def _number(value: Any, key: str, whole: bool) -> float:
    """QGIS itself would read what is no number as zero."""
    try:
        found = float(value)
    except (TypeError, ValueError):
        found = math.nan
    if not math.isfinite(found) or (whole and not (found.is_integer() and found >= 0)):
        wanted = "a whole number" if whole else "a plain number, such as 1000 or 0.5"
        raise SillmarkError(f"{key} is “{value}”. Give {wanted}, with no unit or comma.")
    return int(found) if whole else found


def read_settings(
    algorithm: QgsProcessingAlgorithm,
    options: Mapping[str, Option],
    parameters: dict[str, Any],
    context: QgsProcessingContext,
) -> dict[str, Any]:
    """The settings that these parameters give. Layers are opened apart from this."""
    return {
        name: _read_value(algorithm, option.kind, parameters, name.upper(), context)
        if is_given(parameters, name.upper(), context)
        else option.default
        for name, option in options.items()
    }


def vector_layer(
    algorithm: QgsProcessingAlgorithm,
    parameters: dict[str, Any],
    key: str,
    context: QgsProcessingContext,
) -> tuple[QgsVectorLayer, dict[str, Any]]:
    """The layer itself, and which of its features to use, as `Snapshot` takes that.

    A table that is given as a file or as text stays so, since we read those ourselves.
    """
    value, subset = parameters[key], {}
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        subset = {"selected_only": value.selectedFeaturesOnly, "limit": value.featureLimit}
        subset["expression"] = getattr(value, "filterExpression", "")  # from QGIS 3.32
        value = value.source
    if key.lower() in OPTIONS and OPTIONS[key.lower()].kind is Kind.TABLE:
        given = _plain({key: value}, key, context)
        if _is_written(given) and not (context.project() and context.getMapLayer(given)):
            return given, {}
    layer = algorithm.parameterAsVectorLayer({key: value}, key, context)
    if layer is None or not layer.isValid():
        raise SillmarkError(
            f"The layer for {key} cannot be opened. Check its path, or choose it again."
        )
    return layer, subset


def _read_value(algorithm: Any, kind: Kind, *where: Any) -> Any:
    if kind is Kind.CHOICE:
        return algorithm.parameterAsEnumString(*where)
    if kind in (Kind.COUNT, Kind.NUMBER, Kind.LENGTH):
        return _number(_plain(*where), where[1], kind is Kind.COUNT)
    if kind is Kind.FLAG:
        return algorithm.parameterAsBoolean(*where)
    if kind is Kind.EXTENT:
        return extent_text(
            algorithm.parameterAsExtent(*where), algorithm.parameterAsExtentCrs(*where)
        )
    if kind in (*LAYER_TYPES, Kind.TABLE):
        return where[1]
    if kind in (Kind.FIELDS, Kind.RASTERS):
        return _names(where[0][where[1]], ";," if kind is Kind.FIELDS else "")
    text = algorithm.parameterAsString(*where)
    if kind is Kind.IDS:
        return tuple(round(value) for value in numbers_in(text, where[1]))
    if kind is Kind.WORDS:
        return tuple(text.replace(",", " ").split())
    return text if kind is Kind.FIELD else text.strip()


def _names(value: Any, separators: str) -> tuple[str, ...]:
    """From a list, or from text that is split at the first of `separators` that it holds."""
    if isinstance(value, QgsProperty):
        value = value.staticValue()
    if isinstance(value, str) and (marks := [mark for mark in separators if mark in value]):
        value = [name.strip() for name in value.split(marks[0]) if name.strip()]
    values = value if isinstance(value, (list, tuple)) else [value]
    return tuple(item.source() if hasattr(item, "source") else str(item) for item in values)


def parameters_from(settings: State | Settings, options: Mapping[str, Option]) -> dict[str, Any]:
    """The parameters that give these settings, without those that are at their default."""
    return {
        name.upper(): _AS_PARAMETER.get(option.kind, lambda value: value)(settings[name])
        for name, option in options.items()
        if settings[name] != option.default
    }
