"""A file's bytes within the size limit, and its text in whichever encoding it was saved."""

import codecs
from pathlib import Path

from chped_gui.files.tables.encodings import ENCODINGS, WESTERN, code_page_of, codec_named, east_asian_page_of
from chped_gui.files.tables.workbook import is_workbook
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


def decode(data: bytes, source: str, encoding: str | None = None) -> str:
    """The text in the encoding that `encoding_of` finds."""
    encoding = encoding_of(data, source, encoding)
    try:
        text = data.decode(encoding).lstrip("\ufeff").rstrip("\x00\x1a")
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        problem = f"a character is damaged or in another encoding than {encoding}. Type it again."
        raise InputError(f"{source}, line {line}: {problem}") from None
    if "\x00" in text:
        raise _not_text(source)
    return text


def encoding_of(data: bytes, source: str, chosen: str | None = None) -> str:
    """Unicode tells itself, by a mark or by its form, so the `chosen` code page serves only other files."""
    chosen = codec_named(chosen) if chosen else None
    if marked := next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(
        data
    ):
        return marked
    if b"\x00" in data.rstrip(b"\x00\x1a"):
        raise _not_text(source)
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        if chosen is None and _is_mostly_utf8(data):
            return east_asian_page_of(data) or "utf-8"
        return chosen or code_page_of(data, source)
    return "utf-8"


def code_page_notice(data: bytes, source: str, chosen: str | None = None) -> str | None:
    """A sentence on the code page that a text file was found to be in, unless that is the usual one."""
    found = None if chosen or is_workbook(data) else encoding_of(data, source)
    if found is None or found == WESTERN or found.startswith("utf"):
        return None
    return (
        f"{source} is read as {ENCODINGS[found]} text ({found}). If its names look wrong, give its encoding."
    )


def _not_text(source: str) -> InputError:
    return InputError(f"{source} is not text in any usual encoding. Save it again as UTF-8.")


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
