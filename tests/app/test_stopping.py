"""The page's temporary folder is deleted, or else the user is told."""

import os
import shutil
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from pyrmcpv._app import jobs, stopping

CTRL_C, WINDOW_CLOSED = 0, 2


@pytest.fixture
def handlers(monkeypatch, tmp_path):
    found = []
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(stopping, "_handle_endings", found.append)
    monkeypatch.setattr(jobs, "_WORKER", ThreadPoolExecutor(1))
    return found


def test_a_file_that_the_worker_has_open_is_deleted(handlers, tmp_path):
    is_open = threading.Event()

    def work(path):
        with path.open("w"):
            is_open.set()
            time.sleep(0.3)

    with stopping.private_folder(lambda: None) as folder:
        jobs._WORKER.submit(work, folder / "patients.csv")
        is_open.wait()
    assert os.listdir(tmp_path) == []


def test_closing_the_console_waits_until_the_folder_is_gone(handlers):
    asked_to_stop = threading.Event()
    with ThreadPoolExecutor(1) as windows:
        with stopping.private_folder(asked_to_stop.set) as folder:
            (handler,) = handlers
            assert (handler(CTRL_C), asked_to_stop.is_set()) == (False, False)
            outcome = windows.submit(lambda: (handler(WINDOW_CLOSED), folder.exists()))
            assert asked_to_stop.wait(60)
        assert outcome.result() == (True, False)


def test_a_failure_is_reported(handlers, monkeypatch, capsys):
    monkeypatch.setattr(shutil, "rmtree", lambda *_, **__: None)
    with stopping.private_folder(lambda: None) as folder:
        pass
    assert f"{folder} could not be deleted" in capsys.readouterr().err
