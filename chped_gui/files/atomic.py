"""Writing a file so that a failure leaves the old one whole."""

import contextlib
import errno
import os
import shutil
from pathlib import Path

from chped_gui.model.errors import InputError

_WINDOWS_LOCKED = (32, 33)


def write_bytes(path: str | Path, data: bytes) -> None:
    """Replace the file in one step, or raise InputError and change nothing."""
    path = Path(path)
    try:
        if path.is_dir():
            raise IsADirectoryError(errno.EISDIR, "Is a directory")
        if path.exists() and not path.is_file():
            path.write_bytes(data)  # A pipe or a device is written to, never replaced.
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {_explain(error, path)}") from error
    except ValueError as error:
        raise InputError(f"Cannot write {str(path)!r}: that is not a file name. Choose another.") from error


def _replace(target: Path, data: bytes) -> None:
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "Permission denied")  # A rename would ignore the protection.
    draft = target.with_name(f".chped-{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("xb") as stream:
            if target.exists():
                with contextlib.suppress(OSError):  # Some file systems have no modes.
                    shutil.copymode(target, draft)
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(target)
    except BaseException:
        with contextlib.suppress(OSError):
            draft.unlink()
        raise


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
