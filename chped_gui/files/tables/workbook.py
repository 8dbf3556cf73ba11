"""A workbook's sheets as tables, whichever program saved it, within the limits on size."""

import io
import zipfile

from chped_gui.files.tables.cells import Table, require_cells
from chped_gui.files.tables.grid import MAX_SHEETS
from chped_gui.model.errors import InputError

MAX_UNPACKED_BYTES = 200_000_000

_ZIP, _COMPOUND = (b"PK\x03\x04", b"PK\x05\x06"), b"\xd0\xcf\x11\xe0"
# Real sheets pack about one XML tag into a byte; a file made to stall a reader packs hundreds.
_MAX_TAGS_PER_BYTE = 20
_FEW_TAGS = 100_000


def is_workbook(data: bytes) -> bool:
    return data.startswith((*_ZIP, _COMPOUND))


def read_workbook(data: bytes, source: str) -> list[Table]:
    """Every sheet of an XLSX, XLS or ODS file, hidden ones last."""
    try:
        return sorted(_tables(data, source), key=lambda table: table.hidden)
    except InputError:
        raise
    except Exception as error:  # A damaged file raises nearly anything from zipfile, zlib, expat and xlrd.
        locked = " or has a password" if data.startswith(_COMPOUND) else ""
        raise InputError(
            f"{source} is damaged{locked}, or is not an XLSX, XLS or ODS workbook. Open it in a spreadsheet "
            "program and save it again as .xlsx or CSV."
        ) from error


def require_modest(data: bytes, source: str) -> None:
    """Refuse a workbook past the limits without parsing it."""
    too_large = InputError(
        f"{source} unpacks to more than a table can need (the limit is {MAX_UNPACKED_BYTES // 10**6} MB "
        f"and {MAX_SHEETS} sheets). Copy the cells that matter into a new workbook."
    )
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        # zipfile never unpacks more than the size that a part declares.
        if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES or len(parts) > 25 * MAX_SHEETS:
            raise too_large
        tags = cells = 0
        for part in parts:
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile("Workbooks allow only deflate.")
            with archive.open(part) as stream:
                while chunk := stream.read(1 << 20):
                    tags += chunk.count(b"<")
                    cells += chunk.count(b"<c ") + chunk.count(b"<table:table-cell ")
                    if tags > _FEW_TAGS + _MAX_TAGS_PER_BYTE * len(data):
                        raise too_large
                    require_cells(cells, source)


def _tables(data: bytes, source: str) -> list[Table]:
    """Each reader is imported when it is needed, since the libraries behind them are slow to load."""
    if data.startswith(_COMPOUND):
        from chped_gui.files.tables.xls import read_xls

        return read_xls(data, source)
    require_modest(data, source)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "content.xml" in archive.namelist():
            from chped_gui.files.tables.ods import read_ods

            return read_ods(archive, source)
        from chped_gui.files.tables.xlsx import read_xlsx

        return read_xlsx(archive, source)
