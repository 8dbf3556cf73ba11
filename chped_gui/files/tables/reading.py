"""A file's bytes within the size limit, and its text in whichever encoding it was saved."""

import codecs
import re
from pathlib import Path

from chped_gui.model.errors import InputError

MAX_FILE_BYTES = 50_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def read_bytes(path: str | Path) -> bytes:
    try:
        if Path(path).is_dir():
            raise InputError(f"{path} is a folder. Choose a file in it.")
        with Path(path).open("rb") as stream:
            data = stream.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError as error:
        raise InputError(f"There is no file {path}. Check the name and the folder.") from error
    except PermissionError as error:
        remedy = "Close it in any other program, and check its permissions."
        raise InputError(f"Cannot read {path}: access is denied. {remedy}") from error
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', None) or error}.") from error
    require_size(len(data), str(path))
    return data


def require_size(size: int, source: str) -> None:
    if size > MAX_FILE_BYTES:
        limit = f"{MAX_FILE_BYTES // 10**6} MB"
        raise InputError(f"{source} is larger than the limit of {limit}. Remove what is not needed.")


def decode(data: bytes, source: str) -> str:
    """The text by its byte-order mark; else as UTF-16 if it looks so, as UTF-8, or as Windows-1252."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    for encoding in (marked,) if marked else ("utf-8", "cp1252"):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            if encoding == "utf-8" and (marked or _is_mostly_utf8(data)):
                line = error.object.count(b"\n", 0, error.start) + 1
                problem = "a character is damaged or in another encoding than the rest. Type it again."
                raise InputError(f"{source}, line {line}: {problem}") from None
            continue
        text = text.lstrip("\ufeff").rstrip("\x00\x1a")
        if "\x00" not in text:
            return text
    raise InputError(f"{source} is not text in UTF-8, UTF-16 or Windows-1252. Save it again as UTF-8.")


def looks_garbled(data: bytes) -> bool:
    """Whether text that is read as Windows-1252 has runs of accented letters, as other code pages give."""
    if data.startswith((b"PK", *(mark for mark, _ in _MARKS))) or _unmarked_utf16(data):
        return False
    return bool(re.search(rb"[\xa1-\xff]{4}", data)) and not _is_mostly_utf8(data)


def _is_mostly_utf8(data: bytes) -> bool:
    text = data.decode("utf-8", "replace")
    return len(text) - len(text.encode("ascii", "ignore")) > 2 * text.count("\ufffd")


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return None
