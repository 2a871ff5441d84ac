"""Mouse and keyboard events, sent to widgets as Qt delivers a person's."""

import time

from qgis.PyQt.QtCore import QEvent, QPointF, Qt
from qgis.PyQt.QtGui import QMouseEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication

LEFT, NONE = Qt.MouseButton.LeftButton, Qt.MouseButton.NoButton


def pause(seconds=0.02):
    """Let the GUI and the worker threads both run."""
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        QApplication.processEvents()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        time.sleep(0.003)


def wait_until(condition, seconds=120):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end, "waited in vain"
        pause(0.01)


def click(widget):
    assert widget.isVisible() and widget.isEnabled()
    wait_until(lambda: widget.height() > 8, 10)  # nested layouts settle one level a round
    QTest.mouseClick(widget, LEFT)


def type_into(edit, text):
    edit.setFocus()
    edit.selectAll()
    QTest.keyClick(edit, Qt.Key.Key_Delete)
    QTest.keyClicks(edit, text)
    QTest.keyClick(edit, Qt.Key.Key_Return)


def choose(box, text):
    """Pick an entry of a combo box from its open list."""
    index = [box.itemText(i) for i in range(box.count())].index(text)
    box.showPopup()
    box.view().setCurrentIndex(box.model().index(index, 0))
    QTest.keyClick(box.view(), Qt.Key.Key_Return)
    box.hidePopup()


def send(plot, kind, scene_point, button, buttons):
    viewport, point = plot.canvas.viewport(), plot.canvas.mapFromScene(scene_point)
    where = QPointF(point), QPointF(viewport.mapToGlobal(point))
    event = QMouseEvent(kind, *where, button, buttons, Qt.KeyboardModifier.NoModifier)
    QApplication.sendEvent(viewport, event)


def settle(plot, panel):
    """An axis finds its width when it is painted, and only then does the panel move."""
    place, now = None, panel.getViewBox().sceneBoundingRect()
    while place != now:
        pause()
        plot.canvas.grab()
        pause()
        place, now = now, panel.getViewBox().sceneBoundingRect()


def drag(plot, panel, start, end, steps=4, midway=None):
    """Drag from one point of a panel to another, both in the plot's own units."""
    settle(plot, panel)
    first, last = (panel.getViewBox().mapViewToScene(QPointF(*point)) for point in (start, end))
    send(plot, QEvent.Type.MouseMove, first, NONE, NONE)
    send(plot, QEvent.Type.MouseButtonPress, first, LEFT, LEFT)
    for step in range(1, steps + 1):
        pause()  # pyqtgraph drops moves that come within 10 ms of each other
        send(plot, QEvent.Type.MouseMove, first + (last - first) * (step / steps), NONE, LEFT)
    if midway:
        midway()
    send(plot, QEvent.Type.MouseButtonRelease, last, LEFT, NONE)


def drag_handle(plot, panel, handle, end, **options):
    assert handle.isVisible()
    drag(plot, panel, (handle.pos().x(), handle.pos().y()), end, **options)
