"""Which DLLs a Windows binary needs, read from its import table."""

from collections.abc import Iterable
from pathlib import Path

import pefile


def imports(binary: Path) -> dict[str, list[str]]:
    """The functions that it takes from each DLL, whose name is in lower case."""
    tables = ("IMPORT", "DELAY_IMPORT")
    with pefile.PE(str(binary), fast_load=True) as image:
        image.parse_data_directories([pefile.DIRECTORY_ENTRY[f"IMAGE_DIRECTORY_ENTRY_{t}"] for t in tables])
        return {
            entry.dll.decode().lower(): [symbol.name.decode() for symbol in entry.imports if symbol.name]
            for table in tables
            for entry in getattr(image, f"DIRECTORY_ENTRY_{table}", ())
        }


def needed(binaries: Iterable[Path], offered: Iterable[Path]) -> set[Path]:
    """Those of the offered DLLs that the binaries load, directly or through each other."""
    remaining = {path.name.lower(): path for path in offered}
    found, waiting = set(), list(binaries)
    while waiting:
        for name in imports(waiting.pop()).keys() & remaining.keys():
            found.add(remaining[name])
            waiting.append(remaining.pop(name))
    return found
