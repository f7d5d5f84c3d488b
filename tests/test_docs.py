"""The manual's commands and code run and print what it shows, and its links lead somewhere."""

import os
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
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = re.MULTILINE | re.DOTALL
BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```(?:\n\nOutput:\n\n```text\n(.*?)^```)?", FLAGS)
"""Commands or code, and their output if the page shows it."""
RUNNABLE = [p for p in PAGES if BLOCK.search(p.read_text("utf-8")) and p.stem != "performance"]
"""That page's command runs the benchmarks."""
SAVED = re.compile(r"[Ss]ave (?:it|this) as `(\S+)`:\n\n```\w+\n(.*?)^```", FLAGS)
FILES = {name: text for page in PAGES for name, text in SAVED.findall(page.read_text("utf-8"))}
"""The files that the reader is told to make, which any page may use."""


def run_command(line, capfd):
    """What a terminal shows of a command, which must succeed and write its file."""
    command, _, redirected = line.replace("tcp://head:8786", "local").partition(" > ")
    with pytest.raises(SystemExit) as ended:
        main(words := shlex.split(command, comments=True))
    out, err = capfd.readouterr()
    assert not ended.value.code, err
    if redirected:
        assert Path(redirected).write_text(out, "utf-8")
        return err
    written = words[words.index("--out") + 1] if "--out" in words else "-"
    assert out if written == "-" else Path(written).stat().st_size
    return out + err


def lines(text):
    """Without the line that only a run of some length prints."""
    return [line.rstrip() for line in text.splitlines() if not line.startswith("Until ")]


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.stem)
def test_a_page_runs_and_prints_what_it_shows(page, tmp_path, monkeypatch, capfd):
    if page.stem == "ngspice" and not (shutil.which("ngspice") or os.environ.get("CI")):
        pytest.skip("ngspice is not installed")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tradespace, "explore", lambda study: None, raising=False)
    monkeypatch.setattr(splash, "show_splash", lambda: None)
    monkeypatch.setattr(launch, "show_window", lambda study: print("A window on", study.title))
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    for name, content in FILES.items():
        Path(name).write_text(content.replace("time.sleep(2)", ""), "utf-8")
    with xlsxwriter.Workbook("trade.xlsx") as book:
        sheet = book.add_worksheet("Wings")
        sheet.write_row(2, 0, ["part", "span"])
        sheet.write_row(3, 0, [7, 12.5])
    printed, blocks = [], BLOCK.findall(text := page.read_text("utf-8"))
    assert text.count("\nOutput:\n") == sum(bool(shown) for *_, shown in blocks)
    for language, code, shown in blocks:
        first = len(printed)
        if language == "python":
            exec(code, {"Study": tradespace.Study})
            printed.append(capfd.readouterr().out)
        for line in re.findall(r"^tradespace (.*)", code.replace("\\\n", ""), re.MULTILINE):
            printed.append(run_command(line, capfd))
        if shown:
            assert lines("".join(printed[first:])) == lines(shown)
    assert printed


@pytest.mark.parametrize("page", ["commands", "own-model"])
def test_a_pages_model_files_open(page, tmp_path):
    (tmp_path / "beam.py").write_text(FILES["beam.py"])
    (tmp_path / "keys.txt").write_text(FILES["keys.txt"])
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
