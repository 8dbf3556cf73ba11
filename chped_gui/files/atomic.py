"""Writing a file so that a failure leaves the old one whole."""

import contextlib
import errno
import os
import shutil
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from chped_gui.model.errors import InputError

_WINDOWS_LOCKED = (32, 33)
_ACCESS_LIST = "system.posix_acl_access"
_DRAFTS = f".chped-{'[0-9a-f]' * 12}.tmp"
# On Windows a virus scanner or the search indexer holds a new file for a moment.
_RENAME_WAITS_S = (0.02, 0.1, 0.3) if sys.platform == "win32" else ()


def write_bytes(path: str | Path, data: bytes) -> None:
    """Replace the file in one step, or raise InputError and change nothing."""
    path = Path(path)
    with _explained(path):
        if (target := _target(path)) is None:
            path.write_bytes(data)
            return
        _clear_dead_drafts(target.parent)
        try:
            _replace(target, data)
        except FileNotFoundError:  # A draft is not held just before its rename, so another save may clear it.
            _replace(target, data)


def check_writable(path: str | Path) -> None:
    """Raise the InputError that `write_bytes` would, as far as can be told before there is data."""
    path = Path(path)
    with _explained(path):
        if (target := _target(path)) is not None:
            with _draft_beside(target) as draft:
                draft.open("xb").close()  # One try: `tempfile` retries for hours in a closed Windows folder.


def _target(path: Path) -> Path | None:
    """The file to replace; None for a pipe or a device, which is written to instead."""
    if path.is_dir():
        raise IsADirectoryError(errno.EISDIR, "Is a directory")
    if path.exists() and not path.is_file():
        return None
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, "Permission denied")  # A rename would ignore the protection.
    return Path(os.path.realpath(path))


def _replace(target: Path, data: bytes) -> None:
    with _draft_beside(target) as draft:
        with draft.open("xb") as stream:
            with contextlib.suppress(OSError):  # Some file systems have no locks,
                _hold(stream)
            with contextlib.suppress(OSError):  # or no owners and modes, and the target may be new.
                _copy_access(target, draft)
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        for wait in _RENAME_WAITS_S:
            with contextlib.suppress(PermissionError):
                draft.replace(target)
                return
            time.sleep(wait)
        draft.replace(target)


def _copy_access(target: Path, draft: Path) -> None:
    """The group, the owner and the access list, as far as this user may set them, and then the mode."""
    if sys.platform != "win32":
        old = target.stat()
        for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
            with contextlib.suppress(OSError):
                os.chown(draft, owner, group)
    if sys.platform == "linux":
        with contextlib.suppress(OSError):
            os.setxattr(draft, _ACCESS_LIST, os.getxattr(target, _ACCESS_LIST))
    shutil.copymode(target, draft)


@contextlib.contextmanager
def _draft_beside(target: Path) -> Iterator[Path]:
    draft = target.with_name(f".chped-{os.urandom(6).hex()}.tmp")
    try:
        yield draft
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _clear_dead_drafts(folder: Path) -> None:
    """Remove what killed saves left. A save that is under way holds its draft, which therefore stays."""
    with contextlib.suppress(OSError):
        for draft in filter(Path.is_file, folder.glob(_DRAFTS)):
            with contextlib.suppress(OSError):
                with draft.open("r+b") as stream:
                    _hold(stream)
                draft.unlink()


def _hold(stream: BinaryIO) -> None:
    """Lock a file until it is closed or the process dies. Windows by itself deletes no open file."""
    if sys.platform != "win32":
        import fcntl

        fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)


@contextlib.contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write {path}: {_explain(error, path)}") from error
    except ValueError as error:
        raise InputError(f"Cannot write {str(path)!r}: that is not a file name. Choose another.") from error


def _explain(error: OSError, path: Path) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return "the disk is full. Free some space or save elsewhere."
    if isinstance(error, IsADirectoryError):
        return "it is a folder. Give a file name."
    if isinstance(error, FileNotFoundError | NotADirectoryError):
        return f"the folder {path.parent} does not exist. Create it or save elsewhere."
    # Windows reports a locked target as a refused rename, the only step that has a second file name.
    refused_rename = isinstance(error, PermissionError) and error.filename2 is not None
    if refused_rename or error.errno == errno.EBUSY or getattr(error, "winerror", None) in _WINDOWS_LOCKED:
        return "it is locked, probably by Excel or another program. Close it there or use another name."
    if isinstance(error, PermissionError) or error.errno == errno.EROFS:
        return "the file or its folder is read-only. Save elsewhere or change the permissions."
    return f"{error.strerror or error}. Save elsewhere or under another name."
