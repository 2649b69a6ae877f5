"""The quick reader gives what tomllib gives, or nothing."""

import gc
import tomllib
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mechsim
from mechsim.model.plain_toml import read_plain

CASES = sorted((Path(__file__).parents[1] / "cases").glob("*.toml"))
KEYS = st.sampled_from(["a", "b", "c", "1", "a-b", "a.b", "b.c", "a.b.c", '"a"', "a b", "", "é"])
ATOMS = st.sampled_from(
    [
        *("1", "-0", "-0.0", "+1", "01", "1.", ".5", "1.5", "1e5", "1E+05", "1e", "1_0", "0x1f", "1e999", "1-2", "-"),
        *("inf", "nan", "NaN", "Infinity", "null", "true", "false", "truer", "1979-05-27", "9" * 30, ""),
        *('"a"', '""', '"a,]"', '"a#b"', '"é"', r'"\n"', r'"\/"', '"\t"', '"\x7f"', "'a'", '"""a', 'a"""', '"'),
        *("{}", "{c = 1}", '{"c": 1}'),
    ]
)
GAPS = st.sampled_from(["", "", " ", "\t", "\n", ",", " # a\n", "\r"])


def lists(items):
    return st.builds(
        lambda first, values, comma, last: f"[{first}{comma.join(values)}{last}]",
        GAPS,
        st.lists(items, max_size=3),
        st.sampled_from([",", ", ", ",\n", " "]),
        GAPS | st.just(",\n"),
    )


VALUES = st.recursive(ATOMS | st.just("2"), lists, max_leaves=4)
LINES = st.one_of(
    st.builds("{}[{}]{}".format, GAPS, KEYS, GAPS),
    st.builds("[[{}]]".format, KEYS),
    st.builds("{} = {}{}".format, KEYS, VALUES, GAPS | st.sampled_from([" 1", "#\x01", " # [a]"])),
)
PLAIN_LINES = st.sampled_from(["[a]", "[b]", "[a.b]", "[a.b.c]", "[a.c]", "a = 1", "b = [1]", "b = {}", "c = 2", ""])


def check(text):
    if (keys := read_plain(text)) is not None:
        assert repr(keys) == repr(tomllib.loads(text))


@settings(max_examples=500)
@given(st.lists(LINES, max_size=3))
def test_odd_statements_are_read_as_tomllib_reads_them(lines):
    check("\n".join(lines))


@settings(max_examples=300)
@given(VALUES)
def test_odd_values_are_read_as_tomllib_reads_them(value):
    check(f"a = {value}")


@settings(max_examples=300)
@given(st.lists(PLAIN_LINES, max_size=6))
def test_tables_and_keys_that_clash_are_left_to_tomllib(lines):
    check("\n".join(lines))


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_cases_are_read_as_tomllib_reads_them(path):
    check(path.read_text(encoding="utf-8"))


def test_a_saved_model_is_plain():
    text = mechsim.load("swager").to_toml()
    assert read_plain(text) == tomllib.loads(text)


def test_a_file_that_is_refused_leaves_the_collector_running(tmp_path):
    with pytest.raises(mechsim.ModelError):
        mechsim.load(tmp_path / "absent.toml")
    assert gc.isenabled()
