"""The manual's commands and code run as they stand, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest
import xlsxwriter

import tradespace
from tradespace.app.cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)
RUNNABLE = [
    page
    for page in PAGES
    if BLOCK.search(page.read_text("utf-8")) and page.stem not in ("clusters", "performance")
]
"""Those two need other machines, and the benchmarks' peers."""


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.stem)
def test_a_page_runs(page, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tradespace, "explore", lambda study: None, raising=False)
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    with xlsxwriter.Workbook("trade.xlsx") as book:
        sheet = book.add_worksheet("Wings")
        sheet.write_row(2, 0, ["part", "span"])
        sheet.write_row(3, 0, [7, 12.5])
    ran = 0
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            Path("beam.py").write_text(code)
            exec(code, {"Study": tradespace.Study})
            ran += 1
        for line in re.findall(r"^tradespace (.*)", code.replace("\\\n", ""), re.MULTILINE):
            command, _, redirected = line.partition(" > ")
            capfd.readouterr()
            with pytest.raises(SystemExit) as ended:
                main(words := shlex.split(command, comments=True))
            assert not ended.value.code, capfd.readouterr().err
            if redirected:
                Path(redirected).write_text(capfd.readouterr().out, "utf-8")
            assert Path(redirected or words[words.index("--out") + 1]).stat().st_size
            ran += 1
    assert ran


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_a_pages_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.is_file()
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]
