"""Imports bytecode from one file, modules.bin. Opening 600 small files took most of a first solve's time."""

import marshal
import mmap
import sys
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader


class PackedLoader(SourceFileLoader):
    """The source stays where it was, for tracebacks and for the files beside it."""

    def path_stats(self, path):
        return {"mtime": 0}  # The bytecode is of the kind that is not compared with its source.

    def get_data(self, path):
        if not str(path).endswith(".pyc"):
            return super().get_data(path)
        _, start, end = _index[self.name]
        return _packed[start:end]


class PackedFinder:
    @staticmethod
    def find_spec(name, path=None, target=None):
        if name not in _index:
            return None
        source = f"{sys.prefix}\\{_index[name][0]}"
        spec = ModuleSpec(name, PackedLoader(name, source), origin=source)
        spec.has_location = True
        if source.endswith("\\__init__.py"):
            spec.submodule_search_locations = [source.removesuffix("\\__init__.py")]
        return spec


# Packages that the user installed for another Python must not mix with these.
sys.path[:] = [folder for folder in sys.path if folder.startswith(sys.prefix)]
try:
    with open(f"{sys.prefix}\\modules.bin", "rb") as _stream:  # noqa: PTH123
        _packed = mmap.mmap(_stream.fileno(), 0, access=mmap.ACCESS_READ)
except FileNotFoundError:
    pass  # The bundle is still being built.
else:
    _index = marshal.loads(_packed[int.from_bytes(_packed[:8]) :])
    sys.meta_path.insert(sys.meta_path.index(PathFinder), PackedFinder)
