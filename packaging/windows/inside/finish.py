"""Run by the bundle's own Python: checks imports, compiles kernels, lists sources and sets the icons."""

import ctypes
import importlib
import struct
import sys
from ctypes import wintypes
from pathlib import Path
from types import ModuleType

import PySide6
import shapely
from numba.extending import is_jitted
from PySide6.QtCore import QBuffer, qVersion
from PySide6.QtGui import QGuiApplication

import chped_gui
from chped_gui.solvers.boxes import search as boxes
from chped_gui.solvers.compiling import wait_until_compiled
from chped_gui.solvers.dynamic import search as dynamic
from chped_gui.solvers.kernel_cache import KernelCache
from chped_gui.ui.widgets.icons import program_icon

_SOURCES = r"""These libraries are unchanged, under the GNU Lesser General Public License. You may replace
them, and debug the result. They lie under python\Lib\site-packages.

Qt {qt} (LGPL 3), in PySide6
    https://download.qt.io/archive/qt/{series}/{qt}/single/
Qt for Python {pyside} (LGPL 3), in PySide6 and shiboken6
    https://download.qt.io/official_releases/QtForPython/pyside6/PySide6-{pyside}-src/
GEOS {geos} (LGPL 2.1, whose text is in shapely.txt), in shapely.libs
    https://download.osgeo.org/geos/geos-{geos}.tar.bz2

Written offer: for three years from the day you received this zip, whoever gave it to you will on
request give you the complete source code of these libraries, for no more than the cost of the copy.
"""
_SIZES = (16, 24, 32, 48, 64, 256)
_RT_ICON, _RT_GROUP_ICON = 3, 14


def import_everything() -> list[ModuleType]:
    """Fails if something that the product needs was left out."""
    package = Path(chped_gui.__file__).parent
    names = [path.relative_to(package.parent).with_suffix("").parts for path in package.rglob("*.py")]
    code = [".".join(parts).removesuffix(".__init__") for parts in names if parts[1] != "manual"]
    return [importlib.import_module(name) for name in code]


def compile_kernels(modules: list[ModuleType]) -> None:
    wait_until_compiled()
    dynamic.compile_kernels()
    boxes.compile_kernels()
    functions = {value for module in modules for value in vars(module).values() if is_jitted(value)}
    kernels = [function for function in functions if isinstance(function._cache, KernelCache)]
    if missed := [kernel.__name__ for kernel in kernels if not kernel.signatures]:
        raise SystemExit(f"These kernels were not compiled: {', '.join(missed)}")


def write_sources() -> None:
    """Where to get the source of the very versions in the zip, as their licences ask."""
    qt, geos = qVersion(), ".".join(map(str, shapely.geos_version))
    text = _SOURCES.format(qt=qt, series=qt.rpartition(".")[0], pyside=PySide6.__version__, geos=geos)
    (Path(sys.prefix).parent / "licences" / "SOURCES.txt").write_text(text, encoding="utf-8")


def icon_resources() -> dict[tuple[int, int], bytes]:
    """By type and number: a PNG for each size, and their directory, which replaces the launcher's own."""
    resources, directory = {}, struct.pack("<3H", 0, 1, len(_SIZES))
    for number, size in enumerate(_SIZES, start=1):
        png = QBuffer()
        program_icon().pixmap(size).save(png, "PNG")
        resources[_RT_ICON, number] = png.data().data()
        directory += struct.pack("<4B2HIH", size % 256, size % 256, 0, 0, 1, 32, png.size(), number)
    return resources | {(_RT_GROUP_ICON, 101): directory}


def set_resources(program: str, resources: dict[tuple[int, int], bytes]) -> None:
    kernel32 = ctypes.WinDLL("kernel32", use_last_error=True)
    kernel32.BeginUpdateResourceW.restype = wintypes.HANDLE
    update = wintypes.HANDLE(kernel32.BeginUpdateResourceW(program, False))
    for key, data in resources.items():
        if not kernel32.UpdateResourceW(update, *map(ctypes.c_void_p, key), 0, data, len(data)):
            raise ctypes.WinError(ctypes.get_last_error())
    if not kernel32.EndUpdateResourceW(update, False):
        raise ctypes.WinError(ctypes.get_last_error())


if __name__ == "__main__":
    application = QGuiApplication(["finish", "-platform", "offscreen"])
    compile_kernels(import_everything())
    write_sources()
    for program in sys.argv[1:]:
        set_resources(program, icon_resources())
