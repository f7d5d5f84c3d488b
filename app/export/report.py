"""A study as one HTML page, with no script and nothing to fetch, for those without the program."""

import os
from base64 import b64encode
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from datetime import date
from html import escape
from importlib.resources import files

import numpy as np
from PySide6.QtCore import QBuffer

from ...engine.analysis.verification import VERIFIED, is_verifiable, verified
from ...engine.brushes.brush import passing
from ...engine.brushes.text import brush_text
from ...engine.errors import TradespaceError
from ...engine.files import check_writable, replacing
from ...engine.study.core import StudyCore
from ...engine.study.idset import in_order
from ...engine.study.state import History
from ...engine.table import Table
from ...engine.variable import Ids, Role, Variable
from ...engine.view import View
from ...engine.wording import counted
from ..views.drawing.style import LIGHT
from ..views.kinds import PLOTS, completed, with_views
from .picture import picture, start_qt

MOST_MARKED, MOST_PARETO = 1000, 25
HALF, WHOLE = (540, 420), (1100, 420)
"""The sizes of pictures, two to a line or one."""
POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


class Html(str):
    """Markup. Any other string that goes into a tag is text, and is escaped."""


def tag(name: str, /, *content: str, **attributes: str) -> Html:
    said = "".join(f' {key.rstrip("_")}="{escape(value)}"' for key, value in attributes.items())
    inner = "".join(part if isinstance(part, Html) else escape(part) for part in content)
    return Html(f"<{name}{said}>" + ("" if name in ("img", "meta") else f"{inner}</{name}>"))


def write_report(
    study: StudyCore, path: str | os.PathLike[str], columns: Sequence[str] | None = None
) -> None:
    if not str(path).lower().endswith((".html", ".htm")):
        raise TradespaceError(f"Cannot write '{path}'. A report is a web page: end it in .html.")
    check_writable(path)
    start_qt()
    still = copy(study)  # the user may brush on while the pictures are drawn
    still.history = History(study.state)
    with_views(still)
    title = study.title or "Trade space"
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", content=POLICY, **{"http-equiv": "Content-Security-Policy"}),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", title),
        tag("style", Html((files("tradespace.resources") / "report.css").read_text("utf-8"))),
    )
    body = tag(
        "body",
        tag("h1", title),
        tag("p", f"Made with Tradespace on {date.today()}", class_="quiet"),
        *_sections(still, columns),
    )
    with replacing(path) as file:
        file.write(f"<!DOCTYPE html>\n{tag('html', head, body, lang='en')}\n".encode())


def _sections(study: StudyCore, columns: Sequence[str] | None) -> Iterator[Html]:
    state, selection = study.state, study.selection()
    table, preferences = selection.table, selection.preferences
    # What is preferred comes first, where a wide table shows it without scrolling.
    leading = [*preferences, *[VERIFIED] * is_verifiable(table)]
    names = columns or list(dict.fromkeys([*leading, *(each.name for each in table.shown)]))
    shown = [table.variable(name) for name in names]
    counts = {"designs": len(table), "visible": len(selection.visible)}
    counts |= {"Pareto": len(selection.pareto)} if preferences else {}
    outdated = len(selection.visible) - len(selection.current)
    others = {"marked": len(state.marks), "failed": table.failed(), "outdated": outdated}
    counts |= {name: count for name, count in others.items() if count}
    yield tag(
        "ul", *(tag("li", tag("b", f"{n:,}"), f" {k}") for k, n in counts.items()), id="counts"
    )
    yield tag("div", *_terms(study, table), class_="terms")
    yield tag("h2", "Views")
    yield tag("div", *_figures(study), class_="views")
    if state.marks:
        yield tag("h2", "Marked designs")
        yield _designs(table, in_order(state.marks), shown)
    if state.groups:
        yield tag("h2", "Groups")
    for name, group in state.groups.items():
        swatch = tag("span", class_="swatch", style=f"border-color: #{group.color & 0xFFFFFF:06x}")
        yield tag("h3", swatch, name, tag("small", counted(len(group.ids), "design")))
        if group.note:
            yield tag("p", group.note, class_="note")
        if group.ids:
            yield _designs(table, in_order(group.ids), shown)
    if len(front := selection.pareto):
        first, weight = next(iter(preferences.items()))
        front = front[np.argsort(-weight * table[first][front], kind="stable")]
        spread = np.linspace(0, len(front) - 1, min(len(front), MOST_PARETO)).round().astype(int)
        yield tag("h2", "Pareto designs")
        lead = "No other visible design beats these on the preferences."
        if is_verifiable(table):
            lead += f" Verified: {verified(table, front).sum():,} of {len(front):,}."
        if len(spread) < len(front):
            lead += f" Here are {len(spread)} of the {len(front):,}, from one end to the other."
        yield tag("p", lead, class_="quiet")
        yield _designs(table, front[spread], shown)


def _terms(study: StudyCore, table: Table) -> Iterator[Html]:
    """What the user asked of the designs."""
    brushes = [
        (
            tag("code", ("not (%s)" if brush.inverted else "%s") % brush_text(brush, table)),
            f"{len(passing(table, [brush])):,} pass" if brush.on else "switched off",
        )
        for brush in study.state.brushes.values()
    ]
    yield _list("Brushes", brushes, "None: every design is visible.")
    preferences = [
        (
            f"{'Maximise' if w > 0 else 'Minimise'} {table.variable(name).label}",
            f"weight {abs(w):g}",
        )
        for name, w in study.preferences().items()
    ]
    yield _list("Preferences", preferences, "None, so there is no Pareto front.")
    if derived := study.state.derived:
        yield _list("Derived columns", [(k, tag("code", text)) for k, text in derived.items()])


def _list(title: str, pairs: Sequence[tuple[str, str]], otherwise: str = "") -> Html:
    rows = [tag("tr", tag("td", what), tag("td", more, class_="quiet")) for what, more in pairs]
    content = tag("table", *rows) if rows else tag("p", otherwise, class_="quiet")
    return tag("section", tag("h2", title), content)


def _figures(study: StudyCore) -> Iterator[Html]:
    views = [completed(study, view) for view in study.state.views.values()]
    halves = [view for view in views if not view.columns]
    wholes = [view for view in views if view.columns]
    if len(halves) % 2:
        wholes.insert(0, halves.pop())
    for view in halves:
        yield _figure(study, view, HALF)
    for view in wholes:
        yield _figure(study, view, (WHOLE[0], 760) if view.kind == "matrix" else WHOLE)


def _figure(study: StudyCore, view: View, size: tuple[int, int]) -> Html:
    png = QBuffer()
    png.open(QBuffer.OpenModeFlag.WriteOnly)
    picture(study, view, size, LIGHT, 2).save(png, "png")  # type: ignore[call-overload]
    caption = PLOTS[view.kind].title.replace("&", "") + ": " + ", ".join(view.axes)
    source = "data:image/png;base64," + b64encode(png.data().data()).decode()
    return tag(
        "figure",
        tag("img", src=source, alt=caption, width=str(size[0]), height=str(size[1])),
        tag("figcaption", caption.removesuffix(": ")),
        class_="half" if size == HALF else "whole",
    )


def _designs(table: Table, ids: Ids, variables: Iterable[Variable]) -> Html:
    shown = [v for v in variables if not (v.name == "id" and v.role is Role.RECORD)]

    def cell(name: str, variable: Variable, *content: str) -> Html:
        return tag(name, *content, class_="words") if variable.has_levels else tag(name, *content)

    def row(id: int) -> Html:
        values = ((v, table[v.name][id]) for v in shown)
        cells = (cell("td", v, "" if np.isnan(x) else v.format(x)) for v, x in values)
        return tag("tr", tag("th", str(id)), *cells)

    headings = (cell("th", v, v.bare_name, tag("small", v.unit)) for v in shown)
    grid = tag(
        "table",
        tag("thead", tag("tr", tag("th", "Design"), *headings)),
        tag("tbody", *map(row, ids[:MOST_MARKED])),
    )
    cut = f"These are the first {MOST_MARKED:,} of {len(ids):,}."
    return Html(
        tag("div", grid, class_="designs")
        + (tag("p", cut, class_="quiet") if len(ids) > MOST_MARKED else "")
    )
