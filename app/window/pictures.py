"""Saving a view as a picture, and copying it."""

from concurrent.futures import Future
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QFormLayout, QSpinBox

from ..export.picture import LARGEST, SMALLEST, picture, save_picture
from ..views.drawing.style import LIGHT
from ..widgets.canvas import Canvas
from ..widgets.context import WindowContext
from ..widgets.controls import Choice
from ..widgets.files import ask_where_to_save

KINDS = {"PNG image": ".png", "SVG drawing": ".svg", "PDF document": ".pdf"}
COPY_ZOOM = 2
"""A copy is finer than the screen, so that it stays sharp in a slide."""


def copy_picture(context: WindowContext, canvas: Canvas) -> None:
    view, size, theme = canvas.view, (canvas.width(), canvas.height()), context.frames.theme

    def drawn(future: Future[QImage]) -> None:
        if context.succeeded(future):
            QGuiApplication.clipboard().setImage(future.result())

    context.background.call(lambda: picture(context.study, view, size, theme, COPY_ZOOM), drawn)


class PictureDialog(QDialog):
    def __init__(self, context: WindowContext, canvas: Canvas) -> None:
        super().__init__(canvas.window())
        self._context, self._view = context, canvas.view
        self.setWindowTitle("Save as a picture")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        form = QFormLayout(self)
        self._start = canvas.size() * canvas.devicePixelRatioF()
        self.sides = QSpinBox(suffix=" px"), QSpinBox(suffix=" px")
        starts = self._start.width(), self._start.height()
        for k, (name, side) in enumerate(zip(("&Width", "&Height"), self.sides, strict=True)):
            side.setRange(SMALLEST[k], LARGEST[k])
            side.setValue(starts[k])
            side.valueChanged.connect(self._keep_shape)
            form.addRow(name, side)
        self.linked = QCheckBox("&Keep the view's proportions")
        self.linked.setChecked(True)
        form.addRow(self.linked)
        self.theme = Choice()
        self.theme.addItems(["Light", "Dark, as on screen"])
        form.addRow("&Theme", self.theme)
        form.setRowVisible(self.theme, context.frames.theme.dark)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.save = self.buttons.addButton("Save…", QDialogButtonBox.ButtonRole.AcceptRole)
        self.buttons.accepted.connect(self._save)
        self.buttons.rejected.connect(self.reject)
        form.addRow(self.buttons)

    def _keep_shape(self, value: int) -> None:
        if self.linked.isChecked():
            (width, height), shape = self.sides, self._start.height() / self._start.width()
            other, factor = (height, shape) if self.sender() is width else (width, 1 / shape)
            other.blockSignals(True)
            other.setValue(round(value * factor))
            other.blockSignals(False)

    def _save(self) -> None:
        context, view = self._context, self._view
        size = self.sides[0].value(), self.sides[1].value()
        theme = context.frames.theme if self.theme.currentIndex() else LIGHT
        # A view remembers the scale of a derived column that has since been removed.
        known = {*context.study.table.variables, *view.names}
        view = replace(view, log=view.log & known, flipped=view.flipped & known)
        if path := ask_where_to_save(self, self.windowTitle(), Path(view.kind), KINDS):
            context.background.call(
                lambda: save_picture(context.study, view, path, size, theme), context.succeeded
            )
            self.accept()
