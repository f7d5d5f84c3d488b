from dataclasses import dataclass
from datetime import date
from typing import Literal

import pytest

from tradespace import TradespaceError
from tradespace.engine.settings import InputValues, configured, setting, settings_of


@dataclass
class Knobs:
    on: bool = setting(False, "")
    count: int = setting(1, "", low=1)
    share: float = setting(0.5, "", low=0, high=1)
    way: Literal["up", "down"] = setting("up", "")
    day: date = setting(date(2000, 1, 1), "")
    values: InputValues = setting((), "")
    most: int | None = setting(None, "")


def test_texts_become_typed_values():
    texts = {"on": "Yes", "count": "1e3", "share": "1", "way": "Down", "day": "2005-08-12"}
    knobs = configured(Knobs, texts | {"values": "x=1, y = al"})
    assert knobs == Knobs(True, 1000, 1.0, "down", date(2005, 8, 12), (("x", "1"), ("y", "al")))


@pytest.mark.parametrize("knobs", [Knobs(), Knobs(True, 3, 1e-7, values=(("x", "1"),), most=4)])
def test_a_settings_text_reads_back(knobs):
    assert configured(Knobs, {each.name: each.text for each in settings_of(knobs)}) == knobs


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("on", "maybe", "true or false"),
        ("count", "1.5", "whole number"),
        ("count", "0", "at least 1"),
        ("share", "nan", "a number"),
        ("way", "left", "up, down"),
        ("day", "Monday", "a date"),
        ("values", "x", "pairs"),
        ("cont", "1", "Did you mean 'count'"),
    ],
)
def test_a_bad_setting_names_the_cause(name, text, cause):
    with pytest.raises(TradespaceError, match=cause):
        configured(Knobs, {name: text})
