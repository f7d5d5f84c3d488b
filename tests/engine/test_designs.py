import numpy as np
import pandas as pd
import pytest

from tradespace.engine.designs import Designs, labels
from tradespace.engine.table import Table
from tradespace.engine.variable import Kind, Variable


@pytest.fixture
def designs():
    variables = Variable("word", Kind.TEXT), Variable("x")
    return Designs(Table(variables, {"word": np.empty(0), "x": np.empty(0)}))


def test_words_are_coded_as_pandas_does_however_they_are_batched(designs):
    rng = np.random.default_rng(1)
    words = np.array([f"w{k}" if k else None for k in rng.integers(0, 40, 300)])
    for batch in np.split(words, np.sort(rng.integers(0, 300, 60))):
        designs.append(len(batch), {"word": labels(batch)})
    codes, levels = pd.factorize(words)
    assert designs.table.variable("word").levels == tuple(levels)
    assert np.array_equal(np.nan_to_num(designs.table["word"], nan=-1), codes)


def test_an_append_that_fails_leaves_none_of_its_words(designs):
    with pytest.raises(ValueError, match="broadcast"):
        designs.append(1, {"word": labels(["lost"]), "x": [1, 2]})
    designs.append(2, {"word": labels(["kept", "lost"])})
    assert designs.table.variable("word").levels == ("kept", "lost")
    assert designs.table["word"].tolist() == [0, 1]
