"""Asking how the next designs should be proposed."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLineEdit, QVBoxLayout, QWidget

from ...engine.errors import TradespaceError
from ...engine.settings import Setting, settings_of, summary_of
from ...engine.study.declared import USUAL_COUNT, declared_model, usual_sampler
from ...engine.study.proposing import MOST_PROPOSED
from ...samplers import SAMPLERS, make_sampler
from ..widgets.context import WindowContext
from ..widgets.controls import label
from ..widgets.form import SettingsForm, add_row, form_layout
from .steering_choice import sampler_list

COUNT = Setting("designs", int, (), 0, "How many designs to propose", "", 1, MOST_PROPOSED)


class ProposeDialog(QDialog):
    def __init__(self, context: WindowContext, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Propose designs")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._context, inputs = context, declared_model(context.study).inputs
        kinds = dict(SAMPLERS.items())
        self.sampler, self.count = sampler_list(kinds), QLineEdit(str(USUAL_COUNT))
        self.forms = {name: SettingsForm(settings_of(kind), inputs) for name, kind in kinds.items()}
        self.sampler.setCurrentText(usual_sampler(context.study.preferences()))
        self._summary, self.error_label = label("", "quiet", True), label("", "error", True)
        self._summary.setMinimumWidth(380)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.go = buttons.addButton("Propose", QDialogButtonBox.ButtonRole.AcceptRole)
        self.go.setDefault(True)
        form = form_layout(rows := QWidget())
        add_row(form, "Designs", self.count, COUNT.help)
        add_row(form, "Sampler", self.sampler, "It follows your brushes and preferences")
        column = QVBoxLayout(self)
        column.setSizeConstraint(QVBoxLayout.SizeConstraint.SetFixedSize)
        for widget in (rows, self._summary, *self.forms.values(), self.error_label, buttons):
            column.addWidget(widget)
        self.sampler.currentTextChanged.connect(self._choose)
        buttons.accepted.connect(self._propose)
        buttons.rejected.connect(self.reject)
        self.count.selectAll()
        self._choose()

    def _choose(self) -> None:
        chosen = self.sampler.currentText()
        self._summary.setText(summary_of(SAMPLERS[chosen]))
        for name, form in self.forms.items():
            form.setVisible(name == chosen)
        self.error_label.hide()

    def _propose(self) -> None:
        name = self.sampler.currentText()
        try:
            count = COUNT.parse(self.count.text().replace(",", ""))
            sampler = make_sampler(name, self.forms[name].values())
        except TradespaceError as error:
            self.error_label.setText(str(error))
            self.error_label.show()
        else:
            self.accept()
            self._context.proposal_wanted.emit(sampler, count, None)
