"""Drawing a model's figure with pyqtgraph."""

import math
from html import escape
from itertools import cycle

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QLabel, QVBoxLayout, QWidget

from ...engine.model import Curve, Figure
from ..views.look import Theme, color
from ..views.sketch import LETTER_SIZE, letters

KEY = "<span style='white-space: pre'><span style='color: {}'>●</span> {}  </span>"


class FigureWidget(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plot = pg.PlotWidget(enableMenu=False)
        self.plot.setMinimumHeight(120)
        # Below the plot, where it cannot hide a curve.
        self._key = QLabel(wordWrap=True)
        self._key.setStyleSheet(f"font-size: {LETTER_SIZE}px")
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        column.addWidget(self.plot, 1)
        column.addWidget(self._key)

    def show_figure(self, figure: Figure, theme: Theme) -> None:
        plot = self.plot
        plot.clear()
        plot.setBackground(color(theme.paper))
        plot.setAspectLocked(figure.spatial)
        for side, title in (("bottom", figure.x_label), ("left", figure.y_label)):
            axis = plot.getAxis(side)
            axis.enableAutoSIPrefix(False)
            axis.setPen(color(theme.line))
            axis.setTextPen(color(theme.quiet))
            axis.setStyle(tickFont=letters(), maxTickLevel=1)
            axis.setLabel(
                escape(title), color=color(theme.ink).name(), **{"font-size": f"{LETTER_SIZE}px"}
            )
        labels = list(dict.fromkeys(curve.label for curve in figure.curves if curve.label))
        inks = dict(zip(labels, cycle(theme.palette.categories.tolist()), strict=False))
        for curve in figure.curves:
            self._add(
                curve,
                inks.get(curve.label, theme.quiet if curve.style == "guide" else theme.accent),
            )
        entries = (KEY.format(color(ink).name(), escape(text)) for text, ink in inks.items())
        self._key.setText(" ".join(entries))
        plot.enableAutoRange()

    def _add(self, curve: Curve, ink: int) -> None:
        x, y = np.atleast_1d(curve.x), np.atleast_1d(curve.y)
        if curve.style == "points":
            self.plot.addItem(pg.ScatterPlotItem(x, y, size=8, pen=None, brush=color(ink)))
            return
        faint = curve.style == "guide"
        pen = pg.mkPen(
            color(ink, 0.6 if faint else 1), width=(1 if faint else 1.8) * self.devicePixelRatioF()
        )
        self.plot.addItem(pg.PlotCurveItem(x, y, pen=pen, antialias=True, connect="finite"))
        if curve.style == "arrow":
            angle = 180 - math.degrees(math.atan2(y[-1] - y[-2], x[-1] - x[-2]))
            head = pg.ArrowItem(angle=angle, headLen=10, tipAngle=36, pen=None, brush=color(ink))
            head.setPos(x[-1], y[-1])
            self.plot.addItem(head, ignoreBounds=True)
