import gzip

import pytest

from tradespace import TradespaceError
from tradespace.engine.formats import read_table


@pytest.mark.parametrize(
    ("encoding", "name", "word"),
    [
        ("utf-8", "größe", "質量"),
        ("utf-8-sig", "größe", "質量"),
        ("utf-16", "größe", "質量"),
        ("utf-16-le", "größe", "質量"),
        ("utf-16-be", "größe", "質量"),
        ("utf-32", "größe", "質量"),
        ("cp1252", "größe", "Café"),
        ("cp1252", "T (°C)", "a"),
        ("cp1252", "gap (µm)", "m²"),
        ("cp1252", "coût (€)", "très élevé"),
        ("cp1252", "año", "señal"),
        ("cp1252", "Ø rør", "blå"),
        ("cp1252", "posição", "não"),
        ("cp1250", "długość", "łączność"),
        ("cp1250", "průměr", "těžiště"),
        ("cp1251", "масса", "сталь"),
        ("cp1251", "Цена", "Ракета"),
        ("cp949", "질량", "알루미늄"),
        ("gbk", "质量", "铝合金"),
        ("cp932", "質量", "アルミ"),
        ("cp932", "コイル半径", "鉄"),
        ("cp932", "質量", "a"),
    ],
)
def test_encodings(read, encoding, name, word):
    found = read(f"{name},kind\n1.5,{word}\n2.5,{word}\n".encode(encoding))
    assert found.columns == {name: [1.5, 2.5], "kind": [word, word]}
    assert ("guessed" in found.notes) != encoding.startswith("utf")


def test_a_damaged_byte_does_not_spoil_the_other_letters(read):
    found = read("größe,café\n1,über \xe9t\xe9\n".encode() + b"2,a\x96b\n")
    assert found.columns == {"größe": [1, 2], "café": ["über été", "a\ufffdb"]}
    assert "1 damaged character" in found.notes


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("last", [0, 1, 3])
def test_line_ends(read, end, last):
    assert read(f"x,y{end}1,2.5{end}3,4{end * last}").columns == {"x": [1, 3], "y": [2.5, 4]}


def test_gzip_is_known_by_its_contents(read):
    assert read(gzip.compress(b"x,y\n1,2\n"), "TABLE.CSV.GZ").columns == {"x": [1], "y": [2]}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\n \n", "empty"),
        (b"# 1,2\n", "empty"),
        (b"PK\x03\x04\x14\x00", "workbook"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "workbook"),
        (b"PAR1\x15\x04", "Parquet"),
        (b"SQLite format 3\x00", "database"),
        (b'[{"x": 1, "y": 2},\n{"x": 3, "y"', "JSON is broken at line 2"),
        (b"[]", "empty"),
        (b"[1, 2, 3]", "not a table"),
        (b"[" * 100_000, "nested too deeply"),
        (b"<!DOCTYPE html>\n<p>1,2</p>", "HTML"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "not text"),
        (gzip.compress(b"x,y\n1,2\n")[:-6], "cut short"),
    ],
)
def test_what_is_not_a_text_table_is_refused(read, content, cause):
    with pytest.raises(TradespaceError, match=f"table.csv.*{cause}"):
        read(content)


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(TradespaceError, match="no such file"):
        read_table(tmp_path / "absent.csv")
    with pytest.raises(TradespaceError, match="is a folder"):
        read_table(tmp_path)
