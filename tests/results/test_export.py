import csv
import sys
import tracemalloc

import numpy as np
import pytest
from reference_cases import FOLDER

import mechsim


@pytest.fixture(scope="module")
def bounce():
    return mechsim.simulate(mechsim.load(FOLDER / "bounce.toml"))


def read(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_series_have_units_and_every_digit(bounce, tmp_path):
    bounce.to_csv(tmp_path / "s.csv")
    header, *rows = read(tmp_path / "s.csv")
    assert header[:3] == ["time (s)", "bodies.ball.x (m)", "bodies.ball.y (m)"]
    assert (tmp_path / "s.csv").read_bytes().isascii()
    np.testing.assert_array_equal(np.array(rows, float).T, [bounce.times, *(bounce[name] for name in bounce.signals)])


def test_pandas_gets_a_copy_of_the_same_table(bounce):
    pytest.importorskip("pandas")
    frame = bounce.to_pandas()
    assert frame.index.name == "time (s)"
    assert frame["bodies.ball.vy (m/s)"].loc[0.25] == pytest.approx(-9.81 * 0.25)
    frame.iloc[:] = 0.0
    assert bounce["bodies.ball.y"][0] == 1.1


def test_without_pandas_the_extra_is_named(bounce, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(mechsim.ModelError, match=r"mechsim\[pandas\]"):
        bounce.to_pandas()


@pytest.mark.parametrize(
    ("name", "cell"), [("=1+1", "'=1+1"), ("-x", "'-x"), (" @a", "' @a"), ("+1", "'+1"), ('удар, "1"', 'удар, "1"')]
)
def test_names_stay_text(bounce, tmp_path, name, cell):
    model = bounce.model.model_copy(update={"contacts": {name: bounce.model.contacts["hit"]}})
    mechsim.simulate(model, until=1).events_to_csv(tmp_path / "e.csv")
    _, row = read(tmp_path / "e.csv")
    assert row[1] == cell
    assert float(row[5]) < 0  # a negative number is still a number


def test_no_events_leave_the_header(bounce, tmp_path):
    mechsim.simulate(bounce.model, until=0.1).events_to_csv(tmp_path / "e.csv")
    (header,) = read(tmp_path / "e.csv")
    assert header[:7] == ["time", "name", "kind", "normal_impulse", "friction_impulse", "energy_change", "guarded"]


def test_blocks_never_split_an_event(tmp_path, monkeypatch):
    result = mechsim.simulate(mechsim.load(FOLDER / "rocking_block.toml"))
    assert len(result._recording.log) > len(set(result.events["event"]))
    result.events_to_csv(tmp_path / "whole.csv")
    monkeypatch.setattr("mechsim.results.events._ROWS_AT_ONCE", 1)
    result.events_to_csv(tmp_path / "parts.csv")
    assert read(tmp_path / "parts.csv") == read(tmp_path / "whole.csv")
    assert len(read(tmp_path / "parts.csv")) == len(result.events) + 1


def test_the_memory_of_an_export_does_not_grow_with_the_events(bounce, tmp_path, monkeypatch):
    monkeypatch.setattr("mechsim.results.events._ROWS_AT_ONCE", 100)
    peaks = []
    for until in (500, 5000):
        result = mechsim.simulate(bounce.model.updated({"contacts.hit.restitution": 1}), until=until)
        tracemalloc.start()
        result.events_to_csv(tmp_path / "e.csv")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.5 * peaks[0]


def test_the_table_of_events_is_built_in_little_more_than_its_own_memory(bounce, monkeypatch):
    result = mechsim.simulate(bounce.model.updated({"contacts.hit.restitution": 1}), until=20_000)
    whole = result.impacts()
    monkeypatch.setattr("mechsim.results.events._ROWS_AT_ONCE", 500)
    tracemalloc.start()
    events = result.events
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.3 * events.nbytes
    assert events["time"].tolist() == whole["time"].tolist() == result._recording.log["time"].tolist()
