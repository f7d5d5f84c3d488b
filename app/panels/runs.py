"""The study's past runs."""

from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from ..window.desk import Desk


class RunsPanel(QTreeWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self.setRootIsDecorated(False)
        self._study = desk.study
        self.setHeaderLabels(["Run", "Sampler", "Designs", "Seed"])
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        desk.frames.changed.connect(self._follow)

    def _follow(self) -> None:
        for k in range(max(0, self.topLevelItemCount() - 1), len(self._study.runs)):
            run, item = self._study.runs[k], self.topLevelItem(k) or QTreeWidgetItem(self)
            for column, text in enumerate(
                (run.number, run.sampler.name, f"{run.done:,}", run.seed)
            ):
                item.setText(column, str(text))
