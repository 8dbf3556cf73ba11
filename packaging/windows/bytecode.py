"""Compiles the bundle's modules, and packs them into the one file that its sitecustomize.py reads."""

import marshal
from pathlib import Path, PureWindowsPath

import host

REPLACEABLE = ("PySide6", "shiboken6", "shapely")
"""The licences of Qt and GEOS let the user replace these, so their bytecode must give way to a new source."""
_LEFT_LOOSE = ("encodings", "importlib", "sitecustomize", *REPLACEABLE)  # Three load before the packed file.
_HEADER_BYTES = 8


def compile_folders(work: Path, bundle: Path, *folders: Path, checked: bool = False) -> None:
    """Not tied to the source's time, which changes when a zip is unpacked in another time zone."""
    options = [
        "-q",
        "-f",
        "-s",
        bundle,
        "--invalidation-mode",
        "checked-hash" if checked else "unchecked-hash",
    ]
    host.run(work, bundle / "python" / "python.exe", "-B", "-m", "compileall", *options, *folders)


def pack(home: Path) -> None:
    """The file holds the place of its index, each module's bytecode, and then the index."""
    index, data = {}, bytearray(_HEADER_BYTES)
    for compiled in sorted(home.glob("Lib/**/__pycache__/*.pyc")):
        source = compiled.parents[1] / f"{compiled.name.split('.')[0]}.py"
        parts = source.relative_to(home / "Lib").with_suffix("").parts
        parts = parts[1:] if parts[0] == "site-packages" else parts
        if parts[0] in _LEFT_LOOSE or any(source.parent.glob(f"{source.stem}.*pyd")):  # An extension wins.
            continue
        start = len(data)
        data += compiled.read_bytes()
        name = ".".join(parts).removesuffix(".__init__")
        index[name] = (str(PureWindowsPath(source.relative_to(home))), start, len(data))
        compiled.unlink()
    data[:_HEADER_BYTES] = len(data).to_bytes(_HEADER_BYTES)
    (home / "modules.bin").write_bytes(data + marshal.dumps(index, 4))  # A version that every Python reads.
