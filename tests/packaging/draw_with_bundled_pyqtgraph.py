"""Draw each item that the plots use, in a fresh interpreter, and print what happened as JSON."""

import atexit
import json
import sys
import types
import warnings

import numpy as np
import qgis.core  # noqa: F401  (It changes how PyQt converts null values.)
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication

RED = (255, 0, 0)


def items(pg):
    x, y = np.array([1.0, 5.0, 9.0]), np.array([2.0, 8.0, 4.0])
    pen, brush = pg.mkPen(RED, width=3), pg.mkBrush(pg.mkColor(RED))
    image = pg.ImageItem(np.array([[0.0, 1.0], [np.nan, 2.0]]), levels=(0, 2))
    image.setColorMap(pg.ColorMap([0, 1], [RED, RED]))
    legend = pg.LegendItem(brush=brush)
    legend.addItem(pg.PlotDataItem(x, y, symbol="o"), "name")
    return [
        pg.PlotCurveItem(x, y, pen=pen),
        pg.PlotDataItem(x, y, pen=pen, symbol="o"),
        pg.ScatterPlotItem(x, y, brush=brush, hoverable=True),
        pg.BarGraphItem(x=x, height=y, width=1, brush=brush),
        pg.ErrorBarItem(x=x, y=y, height=1, pen=pen),
        pg.InfiniteLine(5, pen=pen, label="line"),
        pg.LinearRegionItem((2, 4), brush=brush),
        pg.FillBetweenItem(pg.PlotCurveItem(x, y), pg.PlotCurveItem(x, y + 1), brush=brush),
        pg.TargetItem((5, 5), pen=pen, label="handle"),
        pg.TextItem("text", fill=brush, anchor=(0, 1)),
        image,
        legend,
    ]


def shows_red(pg, widget):
    image = widget.grab().toImage()
    pixels = pg.functions.ndarray_from_qimage(image)
    return bool((pixels[..., 2::-1] == RED).all(axis=-1).any())


def draw(pg):
    widget = pg.GraphicsLayoutWidget(size=(400, 300), show=True)
    plot = widget.addPlot(enableMenu=False, title="title", labels={"left": "y"})
    plot.getAxis("left").setStyle(stopAxisAtTick=(True, True))
    plot.setRange(xRange=(0, 10), yRange=(0, 10))
    drawn = {"nothing": shows_red(pg, widget)}
    for item in items(pg):
        plot.addItem(item)
        drawn[type(item).__name__] = shows_red(pg, widget)
        plot.removeItem(item)
    bar = pg.ColorBarItem(values=(0, 1), colorMap="viridis", colorMapMenu=False)
    bar.setColorMap(pg.ColorMap([0, 1], [RED, RED]))
    widget.addItem(bar)
    QApplication.processEvents()
    drawn["ColorBarItem"] = shows_red(pg, widget)
    for across in (200, 370):
        QTest.mouseClick(widget.viewport(), Qt.MouseButton.RightButton, pos=QPoint(across, 150))
    widget.clear()
    drawn["cleared"] = shows_red(pg, widget)
    drawn["PlotWidget"] = shows_red(pg, pg.PlotWidget(background=RED, enableMenu=False))
    return drawn


def host_state(application):
    foreign = {name: id(module) for name, module in sys.modules.items() if name[:9] == "pyqtgraph"}
    return [sys.excepthook, list(sys.path), foreign, application.dynamicPropertyNames()]


def main():
    application = QApplication([])
    # Another plugin's copy and another binding: empty, so that any use of them fails.
    for name in ("pyqtgraph", "PySide6"):
        sys.modules[name] = types.ModuleType(name)
    exit_handlers = []
    atexit.register = lambda function, *args, **kwargs: exit_handlers.append(function.__module__)
    warnings.simplefilter("error", RuntimeWarning)  # How pyqtgraph reports a failure to paint.
    before = host_state(application)

    from sillmark._vendor import pyqtgraph as pg

    drawn = draw(pg)
    untouched = host_state(application) == before and "pyqtgraph" not in str(exit_handlers)
    print(json.dumps({"file": pg.__file__, "drawn": drawn, "untouched": untouched}))


if __name__ == "__main__":
    main()
