"""The files in a ZIP archive, as weather services and ENTSO-E send them."""

import io
import zipfile

from chped_gui.files.tables.reading import require_size
from chped_gui.files.tables.workbook import require_modest
from chped_gui.model.errors import InputError

_OF_A_WORKBOOK = {"content.xml", "[content_types].xml", "_rels/.rels", "mimetype"}
_MOST_MEMBERS = 100


def members_of(data: bytes, source: str) -> dict[str, bytes] | None:
    """Each file's bytes by its name. None if it is no archive, or is a workbook, which may be damaged."""
    if not data.startswith(b"PK\x03\x04") or source.casefold().endswith((".xlsx", ".xlsm", ".ods")):
        return None
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = [
                p for p in archive.infolist() if not p.is_dir() and not p.filename.startswith("__MACOSX")
            ]
            if any(part.filename.casefold() in _OF_A_WORKBOOK for part in parts):
                return None
            if len(parts) > _MOST_MEMBERS:
                raise InputError(f"{source} holds more than the limit of {_MOST_MEMBERS} files. Unpack some.")
            require_size(sum(part.file_size for part in parts), f"{source}, unpacked,")
            require_modest(data, source)
            return {part.filename: archive.read(part) for part in parts}
    except InputError:
        raise
    except Exception:  # A damaged file raises nearly anything; the reader of workbooks says so.
        return None
