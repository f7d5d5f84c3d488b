"""Asking for files, and remembering the recent ones."""

from pathlib import Path

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QFileDialog, QWidget

from ..api import recovery

MOST_RECENT = 6
OPENED = {
    "Studies": "study",
    "Model files": "toml py",
    "Text tables": "csv tsv txt dat gz set resultfile pf reference NSGAII emtg_archive reccsv",
    "Workbooks": "xlsx xlsm xlsb xls ods",
    "Parquet and JSON": "parquet json jsonl ndjson",
}
TABLES = {
    "CSV table": ".csv",
    "Tab-separated table": ".tsv",
    "Excel workbook": ".xlsx",
    "Parquet table": ".parquet",
    "JSON records": ".json",
}


def stored() -> QSettings:
    return QSettings(QSettings.Format.IniFormat, QSettings.Scope.UserScope, "tradespace", "window")


def recent_files() -> list[Path]:
    return [Path(name) for name in stored().value("recent", [], list)]  # type: ignore[attr-defined]


def remember(path: Path) -> None:
    recent = dict.fromkeys([path.resolve(), *recent_files()])
    stored().setValue("recent", [str(name) for name in recent][:MOST_RECENT])


def _usual_folder() -> str:
    """That of the latest file that is the user's own."""
    return next((str(path.parent) for path in recent_files() if not recovery.holds(path)), "")


def ask_what_to_open(parent: QWidget) -> Path | None:
    groups = {"Tables, studies and models": " ".join(OPENED.values())} | OPENED
    kinds = [f"{kind} (*.{' *.'.join(endings.split())})" for kind, endings in groups.items()]
    name, _ = QFileDialog.getOpenFileName(
        parent,
        "Open",
        _usual_folder(),
        ";;".join([*kinds, "All files (*)"]),
        options=QFileDialog.Option.HideNameFilterDetails,
    )
    return Path(name) if name else None


def ask_where_to_save(
    parent: QWidget, title: str, stem: Path, kinds: dict[str, str]
) -> Path | None:
    """`kinds` gives each kind of file its ending, which is added to a name that has none."""
    endings = {f"{kind} (*{ending})": ending for kind, ending in kinds.items()}
    dialog = QFileDialog(parent, title, _usual_folder(), ";;".join(endings))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(next(iter(kinds.values())))
    dialog.filterSelected.connect(lambda kind: dialog.setDefaultSuffix(endings[kind]))
    dialog.selectFile(str(stem))
    path = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    return path
