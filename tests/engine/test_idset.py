import json
import operator
import pickle

import numpy as np
import pytest

from tradespace import Study, TradespaceError
from tradespace.engine.storage.documents import text_of
from tradespace.engine.study.idset import PART, IdSet

OPERATORS = "or_", "and_", "sub", "xor", "le", "lt", "ge", "gt", "eq", "ne"


@pytest.mark.parametrize("name", OPERATORS)
def test_it_does_as_pythons_own_set_on_either_side(name):
    rng, work = np.random.default_rng(1), getattr(operator, name)
    for _ in range(200):
        a, b = (rng.integers(0, 5, rng.integers(0, 8)).tolist() for _ in range(2))
        expected = work(frozenset(a), frozenset(b))
        for left, right in ((IdSet, IdSet), (IdSet, set), (frozenset, IdSet)):
            found = work(left(a), right(b))
            assert (found if isinstance(found, bool) else frozenset(found)) == expected
        assert IdSet(a).isdisjoint(b) == set(a).isdisjoint(b)


def test_its_members_are_plain_numbers_in_order():
    given = np.random.default_rng(1).integers(0, 10 * PART, 3 * PART)
    before, ids, expected = given.copy(), IdSet(given), sorted(set(given.tolist()))
    assert list(ids) == expected and {type(id) for id in ids} == {int}
    assert np.array_equal(given, before)
    assert [id for id in range(-1, 10 * PART + 1) if id in ids] == expected
    assert expected[0] + 0.5 not in ids and None not in ids and given[0] in ids
    assert hash(ids) == hash(frozenset(expected)) and pickle.loads(pickle.dumps(ids)) == ids


@pytest.mark.parametrize("count", [0, 1, PART, 2 * PART + 1])
def test_its_text_is_that_of_a_list(count):
    def document(ids):
        return {'a "group"': {"ids": ids, "note": "é\n"}, 3: [{}], "empty": {}}

    expected = json.dumps(document(list(range(count))), separators=(",", ":"))
    assert text_of(document(IdSet(range(count)))) == expected


@pytest.mark.parametrize("ids", [[0.5], np.array([-1]), np.array([10]), np.array([np.nan])])
def test_only_designs_can_be_marked(ids):
    study = Study.from_model("zdt1")
    study.run("random", 10)
    with pytest.raises(TradespaceError, match="There is no design"):
        study.mark(ids)
