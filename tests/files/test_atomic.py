"""A failed write leaves the old file whole and says what to do."""

import errno
import os
import stat
import subprocess
import sys
from pathlib import Path

import pytest

from chped_gui.files import atomic
from chped_gui.files.atomic import check_writable, write_bytes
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


@pytest.mark.parametrize("attempt", [check_writable, lambda path: write_bytes(path, b"")])
def test_a_missing_folder_and_a_folder_are_explained(tmp_path, attempt):
    with pytest.raises(InputError, match="does not exist"):
        attempt(tmp_path / "none" / "case.json")
    with pytest.raises(InputError, match="is a folder"):
        attempt(tmp_path)


def test_a_check_changes_nothing(old):
    check_writable(old)
    check_writable(old.with_name("new.json"))
    assert {path.name: path.read_bytes() for path in old.parent.iterdir()} == {"case.json": b"old"}


def test_a_closed_folder_is_tried_once(old, monkeypatch):
    tries = []

    def refuse(path, *_):
        tries.append(path.parent)
        raise PermissionError(errno.EACCES, "Denied")

    with monkeypatch.context() as patch, pytest.raises(InputError, match="read-only"):
        patch.setattr(Path, "open", refuse)
        check_writable(old)
    assert tries == [old.parent]


def test_a_draft_stays_while_its_save_lives_and_goes_once_it_is_killed(old):
    stalled_save = (
        "import os, sys; from chped_gui.files.atomic import write_bytes;"
        "os.fsync = lambda _: (print(flush=True), input()); write_bytes(sys.argv[1], b'half')"
    )
    bystander = old.with_name(".chped-notes.tmp")
    bystander.touch()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", stalled_save, old], **pipes) as save:
        save.stdout.readline()
        write_bytes(old, b"second")
        assert len(list(old.parent.iterdir())) == 3
        save.kill()
    write_bytes(old, b"third")
    assert set(old.parent.iterdir()) == {old, bystander}
    assert old.read_bytes() == b"third"


@pytest.mark.parametrize("mishap", ["cleared by another save", "held by a virus scanner"])
def test_a_save_survives_a_mishap_at_its_rename(old, monkeypatch, mishap):
    def first_rename(draft, target):
        monkeypatch.setattr(Path, "replace", rename)
        if "held" in mishap:
            raise PermissionError(errno.EACCES, "Denied", draft, None, target)
        write_bytes(old.with_name("other.json"), b"")
        rename(draft, target)

    rename = Path.replace
    monkeypatch.setattr(atomic, "_RENAME_WAITS_S", (0,))
    monkeypatch.setattr(Path, "replace", first_rename)
    write_bytes(old, b"new")
    assert old.read_bytes() == b"new"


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


@posix_only
def test_a_saved_file_keeps_its_group(old):
    others = {*os.getgroups(), *([4321] if os.geteuid() == 0 else [])} - {old.stat().st_gid}
    if not others:
        pytest.skip("this user has only one group")
    os.chown(old, -1, group := min(others))
    old.chmod(0o660)
    write_bytes(old, b"new")
    assert (old.read_bytes(), old.stat().st_gid, stat.S_IMODE(old.stat().st_mode)) == (b"new", group, 0o660)
