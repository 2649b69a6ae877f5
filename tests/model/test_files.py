"""Atomic writes."""

import pytest

from mechsim.errors import ModelError
from mechsim.files import atomic_write, check_writable


def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "result.csv"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_write(path) as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"


def test_a_write_keeps_links_and_permissions(tmp_path):
    path, link = tmp_path / "result.csv", tmp_path / "link.csv"
    path.touch(mode=0o600)
    link.symlink_to(path)
    with atomic_write(link) as temporary:
        assert temporary.suffix == ".csv"
        temporary.write_text("new")
    assert link.is_symlink() and path.read_text() == "new" and path.stat().st_mode & 0o777 == 0o600


def test_an_unwritable_path_is_refused_and_a_good_one_is_left_alone(tmp_path):
    for path, words in [(tmp_path, "is a folder"), (tmp_path / "no" / "a", "does not exist"), ("a" * 999, "too long")]:
        with pytest.raises(ModelError, match=words):
            check_writable(path)
    check_writable(tmp_path / "a")
    assert not list(tmp_path.iterdir())
