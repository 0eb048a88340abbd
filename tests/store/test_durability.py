"""Several processes, a kill in the middle of a write, and a full disk."""

import hashlib
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.examples import bell_witness
from witness_engine.app_folder import app_folder
from witness_engine.store import Store, StoreError
from witness_engine.store.table import Table

WRITER = """
import hashlib, os, sys
from witness_engine.store import Store
store, size, count = Store(), int(sys.argv[1]), int(sys.argv[2])
for _ in range(count):
    raw = os.urandom(size)
    digest = hashlib.sha256(raw).hexdigest()
    print(store.save_run("test", {"digest": digest}, files={"raw": raw}), flush=True)
"""

# Past this file size every write fails, as it does on a full disk.
FULL_DISK = """
import resource, signal, sys
from witness_engine.cli import main
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[1]),) * 2)
sys.exit(main(sys.argv[2:]))
"""


def python(script, *words):
    command = [sys.executable, "-B", "-c", script, *map(str, words)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, cwd=app_folder(), text=True, **pipes)


def whole_runs():
    store = Store()
    for summary in store.runs():
        run = store.load_run(summary.id)
        assert hashlib.sha256(run.files["raw"]).hexdigest() == run.document["digest"]
    return {summary.id for summary in store.runs()}


def test_processes_that_create_and_fill_one_store_lose_nothing():
    writers = [python(WRITER, 100, 25) for _ in range(4)]
    saved = {run_id for writer in writers for run_id in writer.communicate()[0].split()}
    assert len(saved) == 100
    assert whole_runs() == saved


def test_a_kill_in_the_middle_of_a_write_loses_nothing(witness_home):
    witness_id, saved = Store().add(bell_witness()), set()
    journal, interrupted = witness_home / "store" / "cache.db-journal", 0
    for attempt in range(40):
        with python(WRITER, 500_000, 1000) as writer:
            saved.add(writer.stdout.readline().strip())
            while not journal.exists():
                assert writer.poll() is None
            time.sleep(attempt % 4 * 0.001)
            writer.kill()
            saved.update(writer.communicate()[0].split())
        interrupted += journal.exists()
        assert whole_runs() >= saved
        if interrupted == 4:
            break
    assert interrupted == 4
    assert Store().get(witness_id).status == "proved"


def test_a_write_that_fills_the_database_is_undone():
    store = Store()
    witness_id = store.add(bell_witness())
    store._table._cache._sql("PRAGMA max_page_count = 40")  # SQLite's own "disk is full"
    with pytest.raises(StoreError, match="disk is full"):
        store.save_run("test", {}, files={"small": b"1", "large": bytes(2**20)})
    assert [item.id for item in store.everything()] == [witness_id]
    store.rename(witness_id, "there is room again")


@pytest.mark.skipif(os.name != "posix", reason="the file size limit is POSIX")
def test_a_full_disk_refuses_writes_and_still_reads(tmp_path, cli):
    witness_id, backup = Store().add(bell_witness()), tmp_path / "backup.zip"
    cli("backup", backup)
    earlier = backup.read_bytes()
    for words in (("store", "rename", witness_id, "new"), ("backup", backup)):
        with python(FULL_DISK, 0, *words) as refused:
            assert "Cannot write" in refused.communicate()[1]
        assert refused.returncode == 2
    with python(FULL_DISK, 0, "store", "list") as listing:
        assert "Bell fidelity" in listing.communicate()[0]
    assert backup.read_bytes() == earlier


def test_every_connection_syncs_its_writes(tmp_path):
    def level(table):
        return table._cache._sql("PRAGMA synchronous").fetchone()[0]

    for table in (Table(tmp_path / "table"), Table(tmp_path / "table")):  # new, then reopened
        with ThreadPoolExecutor(1) as other_thread:
            assert level(table) == other_thread.submit(level, table).result() == 2
