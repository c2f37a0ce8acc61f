"""Traps of other machines."""

import sqlite3

import pytest

from app.store import write_turn
from tests.support import made
from tests.support.servers import cli_process


@pytest.mark.slow
def test_a_command_writes_to_an_output_that_lacks_characters(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    files = {
        "地震.dat": made.bumpy(),
        "b.dat": made.bumpy(seed=1),
        "c.csv": made.catalog([10.1, 11], 41),
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(made.as_file(content))
    done = cli_process("compare", *files, "--start=2020-01-01", "--end=2021-01-01", cwd=tmp_path)
    assert (done.returncode, "u5730" in done.stdout) == (0, True), done.stderr


def test_sqlites_log_is_never_copied_during_a_write(tmp_path, monkeypatch):
    versions = [(3, 40, 1), (3, 44, 5), (3, 44, 6), (3, 45, 9), (3, 50, 7), (3, 51, 2), (3, 51, 3)]
    assert [write_turn.can_lose_commits(each) for each in versions] == [1, 1, 0, 1, 0, 1, 0]
    monkeypatch.setattr(write_turn, "can_lose_commits", lambda: True)
    ours, theirs = (write_turn.WriteTurn(str(tmp_path / "db")) for _ in range(2))
    with ours.taken(), pytest.raises(sqlite3.OperationalError), theirs.among_processes(0.01):
        pass
    with theirs.among_processes(0.01):
        pass
