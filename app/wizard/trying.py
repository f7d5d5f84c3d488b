"""The last page: one evaluation, and where to save the model file."""

from concurrent.futures import Future
from functools import partial
from pathlib import Path

from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ...engine.errors import TradespaceError
from ...engine.formats.options import Progress
from ...engine.model import Model
from ...engine.settings import InputValues, Setting
from ...models.modelfile import BY_HAND, kind_of, own_model
from ..widgets.controls import clear, label, scrolling
from ..widgets.form import SettingsForm, add_row, form_layout
from ..widgets.loading import Loader
from .page import Document, Page
from .trial import Trial, try_design

VALUES = Setting("values", InputValues, (), (), "Empty is the default", "", 0, 0)
SURVEY = Setting(
    "survey", int, (), 0, "How many random designs a new study starts with", "", 0, 1e9
)
SURVEY_SECONDS, FEWEST, MOST = 5.0, 10, 2000
TRYING = "Try it", "One design is evaluated, as a sampler would."
CHECKING = "Save it", "The model file holds only the inputs, the outputs and the constraints."
NEXT_STEPS = "Save it, and press Propose to get the first designs."


class TryingPage(Page):
    def __init__(self) -> None:
        super().__init__()
        self.form: SettingsForm | None = None
        self.trial: Trial | None = None
        self.loader, self.again = Loader(), QPushButton("&Try these values", autoDefault=False)
        self.verdict, self.result = label(style="heading"), QPlainTextEdit(readOnly=True)
        self.result.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.result.setAccessibleName("Result")
        self.survey, self.file = QLineEdit(placeholderText="0"), QLineEdit()
        self.again.clicked.connect(self._try)
        self._inputs, left, right, both = QVBoxLayout(), QVBoxLayout(), QVBoxLayout(), QHBoxLayout()
        self._inputs.setContentsMargins(0, 0, 4, 0)
        left.addWidget(label("Inputs", "heading"))
        left.addWidget(scrolling(self._inputs), 1)
        left.addWidget(self.again)
        for widget in (self.verdict, self.result, self.loader):
            right.addWidget(widget)
        self._trial_inputs = QWidget()
        self._trial_inputs.setLayout(left)
        left.setContentsMargins(0, 0, 0, 0)
        both.addWidget(self._trial_inputs, 2)
        both.addLayout(right, 3)
        self._saving = form = form_layout(saving := QWidget())
        add_row(form, "First designs", self.survey, SURVEY.help)
        add_row(form, "Model file", self.file, "It is saved beside the model")
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addLayout(both, 1)
        column.addWidget(saving)

    @property
    def path(self) -> Path:
        name = self.file.text().strip()
        if not name or Path(name).name != name:
            raise TradespaceError("Give the model file a plain name, such as beam.toml.")
        return self._folder / (name if name.lower().endswith(".toml") else f"{name}.toml")

    def enter(self, folder: Path, document: Document) -> None:
        self._folder, self._document, self.form = folder, document, None
        self._by_hand = kind_of(document) == BY_HAND
        self.title, self.hint = CHECKING if self._by_hand else TRYING
        self._saving.setRowVisible(self.survey, not self._by_hand)
        self._trial_inputs.setVisible(not self._by_hand)
        clear(self._inputs)
        self.survey.setText(str(document.get("survey", "")))
        self._try()

    def edited(self, document: Document) -> Document:
        if self._by_hand:
            return document
        return document | {"survey": SURVEY.parse(self.survey.text().replace(",", "") or 0)}

    def _try(self) -> None:
        """The model is loaded anew each time, so that an edit to its source takes effect."""
        given, self.trial = self.form.values()[VALUES.name] if self.form else {}, None

        def work(path: Path, progress: Progress) -> tuple[Model, Trial]:
            model = own_model(path, self._document)
            if model.by_hand:
                return model, Trial(True, NEXT_STEPS, 0.0)
            return model, try_design(model, given, partial(progress, 0))

        self.loader.cancel()
        self.verdict.setText("Result")
        self.result.clear()
        self.error_reported.emit("")
        try:
            self.loader.call("Evaluating…", partial(work, self.path), self._show)
        except TradespaceError as error:
            self.error_reported.emit(str(error))

    def _show(self, future: Future[tuple[Model, Trial]]) -> None:
        try:
            model, self.trial = future.result()
        except TradespaceError as error:
            self.trial = Trial(False, str(error), 0.0)
        else:
            if self.form is None:
                self.form = SettingsForm([VALUES], model.inputs)
                self._inputs.addWidget(self.form)
                self._inputs.addStretch()
        works, text, seconds = self.trial
        took = f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"
        verdict = "It is complete" if self._by_hand else f"It works, in {took}"
        self.verdict.setText(verdict if works else "It does not work yet")
        self.result.setPlainText(text)
        if works and not (self._by_hand or self.survey.text()):
            count = min(max(SURVEY_SECONDS / (seconds + 1e-9), FEWEST), MOST)
            self.survey.setText(f"{float(f'{count:.1g}'):.0f}")
