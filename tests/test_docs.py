"""The manual's commands and code run as they stand, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
import xlsxwriter

import tradespace
from tradespace.app.cli import main
from tradespace.app.window import launch, splash

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)
RUNNABLE = [p for p in PAGES if BLOCK.search(p.read_text("utf-8")) and p.stem != "performance"]
"""That page's command runs the benchmarks."""
BEAM = BLOCK.search((ROOT / "docs" / "own-model.md").read_text("utf-8"))[2]


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.stem)
def test_a_page_runs(page, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tradespace, "explore", lambda study: None, raising=False)
    monkeypatch.setattr(splash, "show_splash", lambda: None)
    monkeypatch.setattr(launch, "show_window", lambda study: Path("window").write_text(study.title))
    Path("beam.py").write_text(BEAM)
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    with xlsxwriter.Workbook("trade.xlsx") as book:
        sheet = book.add_worksheet("Wings")
        sheet.write_row(2, 0, ["part", "span"])
        sheet.write_row(3, 0, [7, 12.5])
    ran = 0
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            exec(code, {"Study": tradespace.Study})
            ran += 1
        for line in re.findall(r"^tradespace (.*)", code.replace("\\\n", ""), re.MULTILINE):
            command, _, redirected = line.replace("tcp://head:8786", "local").partition(" > ")
            capfd.readouterr()
            with pytest.raises(SystemExit) as ended:
                main(words := shlex.split(command, comments=True))
            assert not ended.value.code, capfd.readouterr().err
            if redirected:
                Path(redirected).write_text(capfd.readouterr().out, "utf-8")
            written = words[words.index("--out") + 1] if "--out" in words else "window"
            assert Path(redirected or written).stat().st_size
            ran += 1
    assert ran


@pytest.mark.parametrize("page", ["commands", "own-model"])
def test_a_pages_model_files_open(page, tmp_path):
    (tmp_path / "beam.py").write_text(BEAM)
    (tmp_path / "wing.m").write_text("span = {{span}};")
    shutil.copy(ROOT / "resources" / "examples" / "power.xlsx", tmp_path)
    text = (ROOT / "docs" / f"{page}.md").read_text("utf-8")
    files = re.findall(r"^```toml\n(?!\[project)(.*?)^```", text, re.MULTILINE | re.DOTALL)
    assert files
    for file in files:
        (tmp_path / "model.toml").write_text(file, "utf-8")
        assert tradespace.Study.from_model(tmp_path / "model.toml").model.inputs


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_a_pages_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.is_file()
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]
