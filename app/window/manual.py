"""The manual, in a window of its own. Its pages are installed with the program."""

import re
from html import unescape
from pathlib import Path

from markdown_it import MarkdownIt
from PySide6.QtCore import QEvent, Qt, QUrl, Signal
from PySide6.QtGui import (
    QDesktopServices,
    QFontDatabase,
    QImage,
    QKeySequence,
    QShortcut,
    QTextCursor,
)
from PySide6.QtWidgets import (
    QGridLayout,
    QLineEdit,
    QListWidget,
    QPushButton,
    QTextBrowser,
    QWidget,
)

FIRST_PAGE = Path(__file__).parents[2] / "README.md"
PICTURE_WIDTH = 720
STYLE = """
p, li {{ line-height: 125%; }}
h2, h3 {{ margin-top: 22px; }}
pre, code {{ font-family: "{fixed}"; }}
pre {{ background-color: {shade}; white-space: pre-wrap; margin: 10px 0; }}
table {{ border-collapse: collapse; margin: 10px 0; }}
th, td {{ border: 1px solid {line}; padding: 4px 8px; }}
th {{ background-color: {shade}; }}
"""


def pages() -> dict[Path, str]:
    """The first page and those that its table lists, with their titles."""
    rows = re.findall(r"^\| \[(.+?)\]\((.+?\.md)\)", FIRST_PAGE.read_text("utf-8"), re.MULTILINE)
    listed = {FIRST_PAGE.parent / name: title.replace("`", "") for title, name in rows}
    return {FIRST_PAGE: "Overview"} | listed


def html_of(page: Path) -> str:
    """With the anchors that GitHub gives to headings, and pictures that fit the window."""

    def heading(found: re.Match[str]) -> str:
        words = re.sub(r"[^\w -]", "", unescape(re.sub("<.*?>", "", found[2])).lower())
        return f'{found[1]}<a name="{words.replace(" ", "-")}"></a>{found[2]}{found[3]}'

    html = MarkdownIt("commonmark").enable("table").render(page.read_text("utf-8"))
    html = html.replace("\n</code></pre>", "</code></pre>").replace("<th>", '<th align="left">')
    # Qt would stretch a picture's line by the line height of text.
    html = html.replace("<p><img", '<p style="line-height: 100%"><img')
    return re.sub(r"(<h\d>)(.*?)(</h\d>)", heading, html)


class Browser(QTextBrowser):
    """It follows links by itself: Qt's own reading of a `.md` file gives headings no anchors."""

    opened = Signal()

    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.page = FIRST_PAGE
        self.earlier: list[tuple[Path, int]] = []
        """The pages to go back to, and how far each was scrolled."""
        self.document().setDocumentMargin(16)
        self.anchorClicked.connect(self.follow)
        self._show(FIRST_PAGE)

    def follow(self, link: QUrl) -> None:
        target = QUrl.fromLocalFile(self.page).resolved(link)
        if not target.isLocalFile():
            QDesktopServices.openUrl(target)
            return
        self.earlier.append((self.page, self.verticalScrollBar().value()))
        self._show(Path(target.toLocalFile()))
        self.scrollToAnchor(target.fragment())

    def go_back(self) -> None:
        self._show(*self.earlier.pop())

    def loadResource(self, kind: int, url: QUrl | str) -> QImage:
        picture, ratio = QImage(str(self.page.parent / QUrl(url).path())), self.devicePixelRatioF()
        width = round(min(picture.width(), PICTURE_WIDTH) * ratio)
        picture = picture.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        picture.setDevicePixelRatio(ratio)
        return picture

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self.isVisible():
            self._show(self.page, self.verticalScrollBar().value())

    def _show(self, page: Path, scrolled: int = 0) -> None:
        self.page = page
        self.setHtml(f"<style>{self._style()}</style>{html_of(page)}")
        self.document().size()  # which finishes the layout, so that it can scroll that far
        self.verticalScrollBar().setValue(scrolled)
        self.opened.emit()

    def _style(self) -> str:
        fixed = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont).family()
        shade, line = self.palette().alternateBase(), self.palette().mid()
        return STYLE.format(fixed=fixed, shade=shade.color().name(), line=line.color().name())


class Manual(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Tradespace manual")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        titles = pages()
        self._pages = list(titles)
        self.contents, self.browser = QListWidget(), Browser()
        self.contents.addItems(list(titles.values()))
        self.contents.setSpacing(2)
        self.contents.setFixedWidth(self.contents.sizeHintForColumn(0) + 32)
        self.contents.currentRowChanged.connect(self._open_row)
        self.browser.opened.connect(self._follow)
        self.back = QPushButton("Back")
        self.back.setShortcut(QKeySequence.StandardKey.Back)
        self.back.clicked.connect(self.browser.go_back)
        self.search = QLineEdit(placeholderText="Find on this page", clearButtonEnabled=True)
        self.search.returnPressed.connect(self._find)
        QShortcut(QKeySequence.StandardKey.Find, self, self.search.setFocus)
        grid = QGridLayout(self)
        for k, widget in enumerate((self.back, self.search, self.contents, self.browser)):
            grid.addWidget(widget, *divmod(k, 2))
        width = self.contents.width() + PICTURE_WIDTH + 100
        self.resize(width, min(860, self.screen().availableSize().height() - 60))
        self._follow()
        self.browser.setFocus()

    def _open_row(self, row: int) -> None:
        if row >= 0 and self._pages[row] != self.browser.page:
            self.browser.follow(QUrl.fromLocalFile(self._pages[row]))

    def _follow(self) -> None:
        page = self.browser.page
        self.contents.setCurrentRow(self._pages.index(page) if page in self._pages else -1)
        self.back.setEnabled(bool(self.browser.earlier))

    def _find(self) -> None:
        """The next match, or else the first."""
        if not self.browser.find(self.search.text()):
            self.browser.moveCursor(QTextCursor.MoveOperation.Start)
            self.browser.find(self.search.text())
