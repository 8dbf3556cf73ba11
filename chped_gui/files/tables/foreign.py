"""Files of kinds that CHPED does not read, told by their content so that the message can say which."""

import re

from chped_gui.model.errors import InputError

_AS_A_TABLE = "Copy the figures that you need into a table, and save it as CSV or XLSX."
_AS_UNITS = "Enter its units in a unit table; `chped convert 7-unit template.xlsx` writes an example."
_MARKS = {
    b"%PDF-": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"PAR1\x15": "a Parquet file",
    b"\x89HDF": "an HDF5 or NetCDF file",
    b"MATLAB 5.0": "a MATLAB data file",
    b"SQLite format": "an SQLite database",
    b"\x1f\x8b\x08": "a gzip archive",
}
_MODELS = {
    rb"(?m)^[ \t]{0,20}(?:function\s{1,9}mpc\s{0,9}=|mpc\.(?:bus|gen|baseMVA)\s{0,9}=)": "a MATPOWER case",
    rb'"(?:thermal|renewable)_generators"\s{0,9}:\s{0,9}\{': "a pglib-uc case",
    rb'"time_periods"\s{0,9}:\s{0,9}\d': "a pglib-uc case",
    rb'"(?:Time horizon \((?:h|min)\)|Production cost curve \(MW\))"\s{0,9}:': "a UnitCommitment.jl case",
    rb'"baseMVA"\s{0,9}:': "a PowerModels or PYPOWER case",
    rb'"_class"\s{0,9}:\s{0,9}"pandapowerNet"': "a pandapower network",
    rb"(?i)END OF BUS DATA, BEGIN": "a PSS/E case",
}
_SAMPLE_BYTES = 300_000


def refuse_foreign(data: bytes, source: str) -> None:
    """Raise InputError if the file is plainly of a kind that is not read."""
    for mark, kind in _MARKS.items():
        if data.startswith(mark):
            raise InputError(f"{source} is {kind}, which CHPED does not read. {_AS_A_TABLE}")
    sample = data[:_SAMPLE_BYTES]
    if re.search(rb'"format"\s{0,9}:\s{0,9}\d|(?i:\bkind\b)', sample):
        return  # One of our own cases, whose notes may quote such a file.
    for pattern, kind in _MODELS.items():
        if re.search(pattern, sample):
            raise InputError(f"{source} is {kind}, which CHPED does not read. {_AS_UNITS}")
