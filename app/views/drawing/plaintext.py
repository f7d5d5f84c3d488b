"""Users' text stays text where Qt would read it as markup."""

from collections.abc import Iterable
from html import escape

LONGEST = 80


def shortened(text: str, most: int = LONGEST) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def one_line(text: str, most: int = 200) -> str:
    return " ".join(shortened(text, most).split())


def for_menu(text: str) -> str:
    """For menus, buttons and tabs, where & marks a shortcut and a tab starts one."""
    return one_line(text, LONGEST).replace("&", "&&")


def tip(*lines: str) -> str:
    return "<qt>" + "<br>".join(escape(line) for line in lines if line) + "</qt>"


def tip_table(title: str, rows: Iterable[tuple[str, str]]) -> str:
    cells = "".join(
        f"<tr><td>{escape(shortened(name))}&nbsp;&nbsp;</td>"
        f"<td align=right>{escape(shortened(value))}</td></tr>"
        for name, value in rows
    )
    return f"<qt><b>{escape(title)}</b><table style='white-space: pre'>{cells}</table></qt>"
