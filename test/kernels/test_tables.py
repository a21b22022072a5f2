"""Both forms of the kernels that copy tables and make objects, against answers written out."""

import dataclasses
import itertools
import pickle
import sys
from typing import Any

import numpy as np
import pytest
from scenes import needs_compiled

from tfot_ros.core import kernels

REFUSALS = (TypeError, ValueError, LookupError, AttributeError, MemoryError)


@pytest.fixture(params=["NumPy", pytest.param("compiled", marks=needs_compiled)])
def form(request):
    return kernels.TWINS if request.param == "NumPy" else kernels.COMPILED


@dataclasses.dataclass(frozen=True, slots=True)
class Table:
    time: float
    values: Any
    extra: Any = None


def table(first, count, time=0.0):
    """Row n holds n, in every column."""
    rows = np.arange(first, first + count)
    inner = {"names": rows.astype(str).astype(object), "pair": (rows % 2 == 0, None)}
    return Table(time, rows[:, None, None] * np.ones((2, 3)), inner)


def assert_holds(found, rows, time=0.0):
    assert type(found) is Table and found.time == time
    assert found.values.shape == (len(rows), 2, 3)
    assert found.values.tolist() == [[[n] * 3] * 2 for n in rows]
    assert found.extra["names"].tolist() == list(map(str, rows))
    assert found.extra["pair"][0].tolist() == [n % 2 == 0 for n in rows]
    assert found.extra["pair"][1] is None


def objects(*items):
    column = np.empty(len(items), object)
    for row, item in enumerate(items):
        column[row] = item
    return column


@pytest.mark.parametrize("rows", [[], [3], [0, 1, 2, 4, 5], [5, 5, 0, 1, 1, 2]])
def test_rows_are_taken_from_every_column_of_nested_tables(form, rows):
    whole = table(0, 6, time=7.5)
    taken = form["take"](whole, np.array(rows, int))
    assert_holds(taken, rows, time=7.5)
    assert not np.shares_memory(taken.values, whole.values)


def test_tables_are_joined_and_picked_from(form):
    parts = [table(0, 2, time=1.0), table(2, 0), pickle.loads(pickle.dumps(table(2, 3)))]
    assert_holds(form["join"](parts), [0, 1, 2, 3, 4], time=1.0)
    assert_holds(form["pick"]([parts[2], parts[0], parts[2]], [2, 1, 0]), [4, 1, 2])


@pytest.mark.parametrize("order", [1, -1])
def test_a_column_that_one_part_lacks_is_lacking(form, order):
    parts = [Table(0.0, np.ones(1), np.ones(1)), Table(0.0, np.ones(1))][::order]
    assert form["join"](parts).extra is None
    assert form["pick"](parts, [0, 0]).extra is None


@pytest.mark.parametrize(
    "other",
    [np.arange(3), np.arange(3, dtype="f4"), np.arange(3, dtype=">f8"), np.arange(6)[::2] / 2,
     np.arange(3.0).repeat(2)[::2], np.frombuffer(b"\0" + np.arange(3.0).tobytes(), offset=1)],
)  # fmt: skip
def test_parts_may_differ_in_type_and_layout(form, other):
    parts = [np.array([0.5, 1.5]), other]
    assert form["join"](parts).tolist() == [0.5, 1.5, 0, 1, 2]
    assert form["pick"](parts, [1, 2]).tolist() == [1.5, 2]
    assert form["take"](other, np.array([2, 0])).tolist() == [2, 0]


def test_a_row_beyond_the_end_is_refused(form):
    with pytest.raises(IndexError):
        form["take"](table(0, 3), np.array([1, 2, 3]))
    with pytest.raises(IndexError):
        form["pick"]([table(0, 3), table(0, 1)], [2, 1])


def test_records_are_those_that_the_constructor_makes(form):
    made = form["records"](Table, (range(5), "abc", itertools.repeat(None)), 3)
    assert made == [Table(0, "a"), Table(1, "b"), Table(2, "c")]
    with pytest.raises(dataclasses.FrozenInstanceError):
        made[0].time = 1


def test_each_tuple_gets_its_item(form):
    before = objects((), (1, 2), (3, 4))
    assert form["appended"](before, [0, 0, 1], [*"abc"]).tolist() == [("a",), (1, 2, "b"), (4, "c")]
    assert before.tolist() == [(), (1, 2), (3, 4)]


def test_objects_are_counted_and_released(form):
    thing = object()
    column, tuples = objects(thing, None), objects((thing, thing))
    before = sys.getrefcount(thing)
    copies = [
        form["take"](Table(thing, column), np.array([0, 0, 1])),  # 3
        form["join"]([{"a": column}, {"a": column}]),  # 2
        form["pick"]([(column,)] * 3, [0, 0, 1]),  # 2
        form["records"](Table, [column] * 3, 2),  # 3
        form["appended"](tuples, [1], [thing]),  # 2
    ]
    assert sys.getrefcount(thing) == before + 12
    del copies
    assert sys.getrefcount(thing) == before


@needs_compiled
def test_any_argument_is_answered_or_refused():
    """It must come back at all. Under ``make sanitize``, it must also stay within its memory."""
    endless = {}
    endless["itself"] = endless
    arrays = [np.ones(shape) for shape in ((), 0, 2, (2, 0), (0, 2), (2, 3), (1,) * 5)]
    arrays += [
        np.empty(0, bool).reshape(2**62, 0),
        np.array(["a", "b"]),
        np.zeros(2, "O,f8"),
        np.eye(2).T,
    ]
    odd = [*arrays, objects((1,), None), objects((1,), ()), table(0, 2), Table.__new__(Table)]
    odd += [endless, {}, (), (arrays[2],), None, "text", 1.5, Table, int, len, sys]
    rows = [[0, 1], [1], [], [-1, 0], [2**62, 0], [2**63 - 1] * 2, [-(2**63), 2**63 - 1], [3, 0]]
    pairs = [list(pair) for pair in itertools.product(odd, repeat=2)]
    calls = [("take", each, np.array(some, int)) for each in odd for some in rows]
    calls += [("join", parts) for parts in (*pairs, *(each * 2 for each in pairs), [], None)]
    calls += [("pick", parts, some) for parts in pairs for some in rows]
    calls += [("appended", each, some, [1, 2]) for each in odd for some in rows]
    small = [each for each in odd if np.shape(each) != (2**62, 0)]
    for kind, column, count in itertools.product(odd, small, (-1, 0, 2, 3, 2**62)):
        calls += [("records", kind, [column] * 3, count), ("records", kind, column, count)]
    refused = 0
    for name, *arguments in calls:
        try:
            kernels.COMPILED[name](*arguments)
        except REFUSALS:
            refused += 1
    assert 0 < refused < len(calls)
