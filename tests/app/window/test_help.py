from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtWidgets import QMenu

from tradespace.app.views.kinds import PLOTS
from tradespace.app.window.manual import FIRST_PAGE, Manual, pages


def test_the_manual_lists_every_page():
    docs = Path(__file__).parents[3] / "docs"
    assert {page.name for page in docs.glob("*.md")} <= {page.name for page in pages()}
    assert all(page.is_file() for page in pages())


def test_the_help_menu_opens_the_manual_whose_links_and_search_work(user):
    window = user.open()
    user.choose(next(m for m in window.findChildren(QMenu) if m.title() == "&Help"), "Ma&nual")
    manual = window.findChild(Manual)
    browser = manual.browser
    assert (browser.page, manual.back.isEnabled()) == (FIRST_PAGE, False)
    browser.anchorClicked.emit(QUrl("docs/glossary.md"))  # as a click on a link does
    browser.anchorClicked.emit(QUrl("tables.md#stacking"))
    assert manual.contents.currentItem().text() == "Tables"
    user.until(lambda: browser.verticalScrollBar().value() > 0)
    user.type(manual.search, "--day-first")
    assert browser.textCursor().selectedText() == "--day-first"
    user.click(manual.back)
    assert manual.contents.currentItem().text() == "Glossary"
    assert browser.toPlainText().startswith("Glossary")


def test_only_nine_kinds_of_view_have_a_shortcut(user, grid, monkeypatch):
    for kind in ("tenth", "eleventh"):
        monkeypatch.setitem(PLOTS, kind, PLOTS["scatter"])
    user.open_table(grid)
    keys = {k: a.shortcut() for k, a in user.window.study_actions.views.items()}
    assert keys["levels"].toString() == "Ctrl+9"
    assert keys["tenth"].isEmpty() and keys["eleventh"].isEmpty()
