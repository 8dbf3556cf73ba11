"""A failed write leaves the old file whole and says what to do."""

import errno
import os
import stat
from pathlib import Path

import pytest

from chped_gui.files.atomic import write_bytes
from chped_gui.model.errors import InputError

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs modes, links and pipes")


@pytest.fixture
def old(tmp_path):
    (tmp_path / "case.json").write_bytes(b"old")
    return tmp_path / "case.json"


@pytest.mark.parametrize(
    ("owner", "step", "error", "words"),
    [
        (os, "fsync", OSError(errno.ENOSPC, "No space"), "disk is full"),
        (os, "fsync", OSError(errno.EIO, "Input/output error"), "Input/output error"),
        (Path, "open", OSError(errno.EROFS, "Read-only"), "read-only"),
        (Path, "open", PermissionError(errno.EACCES, "Denied"), "read-only"),
        (Path, "replace", PermissionError(errno.EACCES, "Denied", "draft", None, "case.json"), "Excel"),
    ],
)
def test_a_failure_keeps_the_old_file(old, monkeypatch, owner, step, error, words):
    def fail(*_):
        raise error

    with monkeypatch.context() as patch, pytest.raises(InputError, match=f"case.json: .*{words}"):
        patch.setattr(owner, step, fail)
        write_bytes(old, b"new")
    assert {path.name: path.read_bytes() for path in old.parent.iterdir()} == {"case.json": b"old"}


def test_a_protected_file_is_not_replaced(old, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)  # File modes do not bind root.
    with pytest.raises(InputError, match="read-only"):
        write_bytes(old, b"new")
    assert old.read_bytes() == b"old"


def test_a_missing_folder_and_a_folder_are_explained(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        write_bytes(tmp_path / "none" / "case.json", b"")
    with pytest.raises(InputError, match="is a folder"):
        write_bytes(tmp_path, b"")


@posix_only
def test_a_link_and_the_mode_are_kept(old):
    old.chmod(0o640)
    link = old.with_name("link.json")
    link.symlink_to(old)
    write_bytes(link, b"new")
    assert (link.is_symlink(), old.read_bytes(), stat.S_IMODE(old.stat().st_mode)) == (True, b"new", 0o640)


@posix_only
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with os.fdopen(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as pipe:
        write_bytes(tmp_path / "pipe", b"new")
        assert pipe.read() == b"new"
    assert (tmp_path / "pipe").is_fifo()
