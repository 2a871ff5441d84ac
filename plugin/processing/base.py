"""What all our algorithms share: three phases, each on the thread where it is safe.

1. `open` runs where QGIS prepares the algorithm, and is the only one that touches input layers.
2. `compute` runs on a thread of its own, whose stack is large enough for OpenBLAS on macOS.
3. Its tables are written on the algorithm's own thread, to which new layers belong.
"""

from __future__ import annotations

import html
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

from qgis.core import (
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterRasterDestination,
    QgsProject,
    QgsRasterLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QTimer

from ...core.messages import Cancelled, SillmarkError
from ...core.workflow.graph import settings_of, upstream
from ...core.workflow.settings.options import Option
from ...core.workflow.state import OPTIONS
from ...core.workflow.steps import STEPS
from ...ui.text import explain, tr
from ..style.layers import style
from ..threads import run_on_thread
from .algorithms import Listed
from .outputs import Output
from .parameters import parameter_for
from .run import Run


class Algorithm(Listed):
    """Its parameters are the settings that its `steps` depend on. The last step is the main one."""

    summary: ClassVar[str]
    doing: ClassVar[str] = "Working"
    steps: ClassVar[tuple[str, ...]] = ()
    own_settings: ClassVar[tuple[str, ...]] = ()
    """Those that it reads itself, to lay out or to style its outputs."""
    own_cost: ClassVar[float] = 0.5
    """The time that `compute` takes besides, as the cost of a step."""
    holds: ClassVar[str] = "results"
    defaults: ClassVar[Mapping[str, Any]] = {}
    """Released defaults that differ from the dock's."""

    @property
    def flat(self) -> bool:
        """Whether it works only in plan, where samples with depths are seen on an interval."""
        return bool(self.steps) and STEPS[self.steps[-1]].flat

    @property
    def options(self) -> dict[str, Option]:
        fixed = {"field_holds"}
        defaults = {**({"depth_view": "mean"} if self.flat else {}), **self.defaults}
        if self.steps and STEPS[self.steps[-1]].undated:
            fixed |= {"time_field", "date"}
        return {
            name: replace(option, default=defaults.get(name, option.default))
            for name, option in OPTIONS.items()
            if name in (*settings_of(*self.steps), *self.own_settings)
            and name not in fixed
            and option.suits(self.holds == "categories", not self.flat)
        }

    def add_outputs(self) -> None:
        raise NotImplementedError

    def open(self, run: Run) -> None:
        """Check what was asked for. The layers that the steps need are open already."""

    def compute(self, run: Run) -> None:
        """Take the steps' results from `run`, and put rasters, tables and values into it."""
        raise NotImplementedError

    def work(self, run: Run) -> None:
        if self.flat and run.state.depth.three_d:
            raise SillmarkError(
                "This works in plan. Set DEPTH_VIEW to each hole's mean or maximum."
            )
        for name in self.steps:
            run[name]
        self.compute(run)

    def deliver(self, run: Run, context: QgsProcessingContext) -> None:
        """On the algorithm's own thread, once the work is done."""
        run.deliver(context)

    def addParameter(self, parameter: Any, createOutput: bool = True) -> bool:
        """QGIS would only log a name that is taken, and read one value for both."""
        if not super().addParameter(parameter, createOutput):
            raise ValueError(f"{self.key} has two parameters of one name")
        return True

    def add_raster(self, key: str, label: str, by_default: bool = False) -> None:
        self.addParameter(
            QgsProcessingParameterRasterDestination(key, label, None, True, by_default)
        )

    def add_interval_rasters(self) -> None:
        self.add_raster("MEDIAN", tr("Median"))
        self.add_raster("LOWER", tr("Lower end of the 90 % interval"))
        self.add_raster("UPPER", tr("Upper end of the 90 % interval"))

    def add_table(self, key: str, label: str, kind: Any = None, by_default: bool = True) -> None:
        kind = QgsProcessing.SourceType.TypeVector if kind is None else kind
        self.addParameter(
            QgsProcessingParameterFeatureSink(key, label, kind, None, True, by_default)
        )

    def shortHelpString(self) -> str:
        return html.escape(tr(self.summary), quote=False)

    def shortDescription(self) -> str:
        return self.shortHelpString().partition(". ")[0].rstrip(".") + "."

    def add_numbers(self, labels: Mapping[str, str]) -> None:
        for key, label in labels.items():
            self.addOutput(QgsProcessingOutputNumber(key, label))

    def initAlgorithm(self, config: Any = None) -> None:
        for name, option in sorted(self.options.items(), key=lambda item: not item[1].main):
            self.addParameter(parameter_for(name, option))
        self.add_outputs()
        if {"used_model", "template_fit"} & set(upstream(*self.steps)):
            self.addOutput(QgsProcessingOutputString("MODEL_TEXT", tr("Model text")))

    def prepareAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: Any
    ) -> bool:
        # An error is kept for `processAlgorithm`: from here QGIS would report only "failed".
        self._failure: Exception | None = None
        try:
            self._run = Run(self, parameters, context, feedback)
            self.open(self._run)
        except Exception as error:
            self._failure = error
        return True

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: Any
    ) -> dict[str, Any]:
        run = self.finish(context, feedback)
        _name_and_style(run, context)
        return run.results

    def finish(self, context: QgsProcessingContext, feedback: Any) -> Run:
        """Compute and write what has been prepared. Any failure becomes one clear sentence."""
        try:
            if self._failure:
                raise self._failure
            run = self._run
            run.feedback = feedback or QgsProcessingFeedback()
            with run.batch:
                run_on_thread(lambda: self.work(run))
                self.deliver(run, context)
            return run
        except Cancelled:
            message = tr("Cancelled. Nothing was written.")
        except QgsProcessingException as error:
            message = str(error)
        except Exception as error:
            message = explain(error)
        finally:
            self.__dict__.pop("_run", None)  # let go of the layers
            self._failure = None
        raise QgsProcessingException(message)


class _Styler(QgsProcessingLayerPostProcessorInterface):
    """QGIS owns it but not its Python half, which must be kept until it has been called."""

    waiting: ClassVar[list[_Styler]] = []

    def __init__(self, output: Output, beneath: Sequence[str]) -> None:
        """`beneath` has the paths of the run's other layers, which this one is to lie on."""
        super().__init__()
        self.output, self.beneath = output, beneath
        self.waiting[:] = [kept for kept in self.waiting if not sip.isdeleted(kept)] + [self]

    def postProcessLayer(self, layer: QgsMapLayer, context: Any, feedback: Any) -> None:
        for other in context.project().mapLayers().values() if context.project() else ():
            if other is not layer and other.source() == layer.source():
                other.reload()  # its file has just been replaced
                other.triggerRepaint()
        style(layer, self.output.kind, self.output.levels)
        if self.beneath and context.project():  # once Processing has added the others too
            QTimer.singleShot(0, partial(_raise_above, context.project(), layer.id(), self.beneath))


def _raise_above(project: QgsProject, layer_id: str, paths: Sequence[str]) -> None:
    """Put a layer above those of these files, and switch their rasters off."""
    nodes = [] if sip.isdeleted(project) else project.layerTreeRoot().findLayers()
    others = [node for node in nodes if node.layer() is not None and node.layer().source() in paths]
    if others and (own := project.layerTreeRoot().findLayer(layer_id)):
        for node in others:
            node.setItemVisibilityChecked(not isinstance(node.layer(), QgsRasterLayer))
        parent = others[0].parent()
        parent.insertChildNode(parent.children().index(others[0]), own.clone())
        own.parent().removeChildNode(own)


def _name_and_style(run: Run, context: QgsProcessingContext) -> None:
    """Give each output that is to be loaded its title and style, and its path if that moved."""
    loading = context.layersToLoadOnCompletion()
    for output in run.outputs:
        if output.asked in loading:
            loading[output.path] = loading.pop(output.asked)
        elif output.asked in run.added:
            loading[output.path] = QgsProcessingContext.LayerDetails(
                output.title, context.project()
            )
    context.setLayersToLoadOnCompletion(loading)
    paths = [output.path for output in run.outputs if output.path in loading]
    rasters = [path for path in paths if path in run.raster_paths.values()]
    lines = [output.path for output in run.outputs if output.kind == "contours"]
    top = next(iter([*(path for path in paths if path not in rasters + lines), *rasters]), None)
    for output in reversed(run.outputs):  # of several layers of one file, the first counts
        if context.willLoadLayerOnCompletion(output.path):
            details = context.layerToLoadOnCompletionDetails(output.path)
            details.name, details.forceName = output.title, True
            beneath = [path for path in rasters if path != top] if output.path == top else []
            details.setPostProcessor(_Styler(output, beneath))
