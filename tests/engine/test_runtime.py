"""The kernel's language means the same compiled and as plain Python, and a routine can be tried on bare numbers."""

import gc
import itertools
import math
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest
import sample_routines as sample
from sample_routines import Inner, Item, Middle, Pulse, Root

from mechsim.kernel.runtime.layout import Table, dtype_of
from mechsim.kernel.runtime.memory import Memory
from mechsim.kernel.runtime.program import Program
from mechsim.kernel.runtime.views import record, table

pytestmark = pytest.mark.filterwarnings("error")
PROGRAM = Program("samples", "sample_routines:exports", [Path(sample.__file__)])
LENGTHS = {"out": 16, "middle.items": 3}


@pytest.fixture(params=["0", "1"], ids=["compiled", "plain"])
def perform(request, monkeypatch):
    monkeypatch.setenv("MECHSIM_PLAIN_PYTHON", request.param)
    entry = PROGRAM.entry("perform")
    return lambda memory, task: entry(memory.address, task)


def filled(**scalars):
    memory = Memory(Root, LENGTHS, {"middle.inner.values": np.array([1.0, 2.0, 4.0])})
    for name, value in scalars.items():
        memory[name] = value
    return memory


def test_nested_records_go_by_reference_and_are_assigned_by_value(perform):
    memory = filled()
    assert perform(memory, sample.NEST) == 2
    assert memory["middle.inner.total"] == memory["middle"]["inner"]["total"] == 7
    assert memory["middle.best"].tolist() == (True, 7, 1, np.float32(0.1))
    assert memory["middle.items"]["pulse"]["count"].tolist() == [1, 2, 0]


def test_nested_tables_are_copied_grown_and_attached(perform):
    first = filled(**{"middle.inner.total": 100})
    grown = first.copy()
    grown.grow({"middle.inner.values": 4, "out": 1000})
    grown["middle.inner.values"][3] = 8
    attached = first.copy()
    attached.attach("middle.inner.values", np.array([0.5, 0.25]))
    memories = [first, first.copy(), grown, attached, attached.copy(), grown.copy()]
    for memory in memories:
        perform(memory, sample.NEST)
    assert [memory["middle.inner.total"] for memory in memories] == [107, 107, 115, 100.75, 100.75, 115]


def test_quads_are_values_that_round_as_their_lanes_do(perform):
    memory = filled(x=0.3, i=1, j=11)
    memory["out"][1:5] = given = np.array([0.1, 1e16, -0.7, -1e16])
    perform(memory, sample.QUADS)
    assert memory["out"][11:15].tolist() == ((0.3 * given - [1, 2, 3, 4]) * given + given).tolist()
    assert memory["y"] == 0.1 - 0.7


@pytest.mark.parametrize("places", [{"i": 13}, {"j": 13}, {"i": -1}])
def test_a_quad_must_lie_within_its_table(perform, places):
    with pytest.raises(IndexError):
        perform(filled(**places), sample.QUADS)


def test_a_table_that_is_too_short_asks_for_room(perform):
    memory = filled(i=3, j=7)
    assert perform(memory, sample.ROSTER) == -1
    assert memory.wishes() == {"chosen.items": 4}
    memory.grow(memory.wishes())
    assert perform(memory, sample.ROSTER) == 3 + 4 + 5 + 6
    assert memory.wishes() == {}


def test_a_routine_takes_a_routine(perform):
    memory = filled(x=2, y=5)
    perform(memory, sample.ROOTS)
    assert memory["out"][:2] == pytest.approx([2 ** (1 / 2), 5 ** (1 / 3)], rel=1e-15)


def test_arithmetic_is_the_machines(perform):
    reals = [0.0, -0.0, 1.5, -2.5, 1e200, -1e200, 1e-200, math.inf, -math.inf, math.nan]
    integers = itertools.cycle([(7, 2), (-7, 2), (7, 0), (0, 0), (-7, 0), (7, -2), (1, 3)])
    for (x, y), (i, j) in zip(itertools.product(map(np.float64, reals), repeat=2), integers, strict=False):
        memory = filled(x=x, y=y, i=i, j=j)
        perform(memory, sample.ARITHMETIC)
        with np.errstate(all="ignore"):
            expected = [
                x / y,
                x * x,
                x * x * x,
                x**y,
                np.sqrt(x),
                np.exp(x),
                np.log(x),
                np.sin(x),
                min(x, y),
                max(x, y),
            ]
            expected += [1 / (x * x), *np.divmod(i, j), np.divide(i, j), int(x > 0) + int(y > 0)]
        np.testing.assert_allclose(memory["out"][:15], expected, rtol=1e-15, err_msg=f"{x}, {y}, {i}, {j}")


@pytest.mark.parametrize(
    ("task", "i", "j"),
    [
        (sample.INDEX, 16, 0),
        (sample.INDEX, -1, 0),
        *((sample.PART, *span) for span in [(-1, 2), (15, 2), (3, -1), (17, 0)]),
    ],
)
def test_an_index_out_of_range_raises(perform, task, i, j):
    with pytest.raises(IndexError, match="outside a table"):
        perform(filled(i=i, j=j), task)


@pytest.mark.parametrize(("first", "length"), [(0, 16), (15, 1), (0, 0), (16, 0)])
def test_a_part_may_be_whole_or_empty(perform, first, length):
    assert perform(filled(i=first, j=length), sample.PART) == length


def test_python_runs_while_the_kernel_does(monkeypatch):
    monkeypatch.setenv("MECHSIM_PLAIN_PYTHON", "0")
    memory, answers = filled(i=PROGRAM.address("nothing")), []
    thread = threading.Thread(target=lambda: answers.append(PROGRAM.entry("perform")(memory.address, sample.WAIT)))
    thread.start()
    while not memory["j"] and thread.is_alive():
        time.sleep(0.001)
    memory["x"] = 1
    thread.join()
    assert answers == [1]


def test_a_record_is_built_alone_from_bare_numbers():
    inner = record(Inner, values=[[1, 2], [3, 4]], total=0.5)
    sample.add_up(inner)
    assert inner.total == 10.5
    middle = record(Middle, inner=inner, items=[{"pulse": {"count": 4}}, record(Item, flag=True), {}])
    assert [item.flag for item in middle.items] == [False, True, False]
    sample.nest(middle)
    assert (inner.total, middle.best.peak, middle.best.count) == (10.5, 20.5, 5)
    assert list(record(Inner, values=3).values) == [0, 0, 0]
    assert repr(record(Pulse, peak=2)) == "Pulse(on=False, peak=2.0, count=0, width=0.0)"


def test_a_view_keeps_its_memory_and_shows_it_to_numpy():
    pulse, values = record(Middle, items=[{"pulse": {"peak": 3}}]).items[0].pulse, table([1, 2])
    gc.collect()
    litter = [np.ones(size, np.uint8) for size in range(1, 1024)]
    np.asarray(values)[1] = len(litter)
    assert (pulse.peak, list(values)) == (3, [1, 1023])


def test_a_test_gives_a_routine_any_function():
    assert sample.bisect(lambda _, x: -math.cos(x), None, 0.0, 3.0) == pytest.approx(math.pi / 2, rel=1e-15)


def test_a_tracer_sees_the_source_as_it_is_written():
    seen, usual = [], sys.gettrace()

    def trace(frame, event, _):
        if event == "line" and frame.f_code.co_filename == sample.__file__:
            seen.append((Path(sample.__file__).read_text().splitlines()[frame.f_lineno - 1], dict(frame.f_locals)))
        return trace

    sys.settrace(trace)
    try:
        sample.cube_miss(1.0, 2.0)
    finally:
        sys.settrace(usual)
    assert seen == [("    return x**3 - target", {"target": 1, "x": 2})]


def test_mistakes_are_named():
    class Ragged:
        rows: Table[Inner]

    with pytest.raises(KeyError, match=r"Middle has no field best\.peek"):
        record(Middle, best={"peek": 1})
    with pytest.raises(AttributeError, match="peek"):
        record(Pulse).peek = 1
    with pytest.raises(KeyError, match="Root has no table values"):
        Memory(Root, {"values": 3})
    with pytest.raises(TypeError, match="contiguous array of float64"):
        filled().attach("out", np.zeros(3, np.float32))
    with pytest.raises(TypeError, match="hold tables"):
        dtype_of(Ragged)
