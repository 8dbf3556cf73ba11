"""Runs Windows programs: directly on Windows, and elsewhere through Wine."""

import argparse
import contextlib
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import conda
import dlls
import platformdirs

HERE = Path(__file__).resolve().parent
CHECKOUT = HERE.parents[1]
ON_WINDOWS = sys.platform == "win32"

_LINKER = "x86_64-w64-mingw32-ld"
_ICU = "78"
_COLOUR_FUNCTIONS = (
    "CloseColorProfile",
    "GetColorProfileFromHandle",
    "OpenColorProfileW",
    "WcsCreateIccProfile",
)
_WINE_SETTINGS = (
    (r"Fonts\Replacements", "Tahoma", "DejaVu Sans"),
    (r"Fonts\Replacements", "Segoe UI", "DejaVu Sans"),
    ("X11 Driver", "Decorated", "N"),  # Wine draws the title bar, so that screenshots show the icon.
)
_DLL_OVERRIDES = (
    "mscoree,mshtml,winedbg.exe,winemenubuilder.exe=",
    "_wmi.pyd=",  # It crashes Wine 8, and Python does without it.
    "ucrtbase,mscms=n,b",
    # A new PC lacks these, so Wine's own must not cover for a zip that does too.
    "concrt140,msvcp140,msvcp140_1,msvcp140_2,vcomp140,vcruntime140,vcruntime140_1=n",
)


def add_work_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--work",
        type=lambda text: Path(text).resolve(),
        default=platformdirs.user_cache_path("chped-build", appauthor=False),
        help="the folder that keeps downloads and Wine's files between runs (default: %(default)s)",
    )


def require_tools() -> None:
    if not ON_WINDOWS and not all(map(shutil.which, ("wine", "xvfb-run", "xauth", "setpriv", _LINKER))):
        packages = "wine wine64 xvfb xauth fonts-dejavu-core binutils-mingw-w64-x86-64"
        raise SystemExit(f"Wine and its helpers are needed: sudo apt install {packages}")


def run(work: Path, *command: str | Path, screen: bool = False, **variables: str) -> None:
    """Each `Path` is passed as Windows spells it. A failure ends the script."""
    ours = {
        key: value for key, value in os.environ.items() if not key.startswith(("NUMBA_", "QT_", "CHPED_"))
    }
    words = [str(word) if ON_WINDOWS or isinstance(word, str) else _on_drive_z(word) for word in command]
    if not ON_WINDOWS:
        ours |= _wine_variables(work)
        words.insert(0, "wine")
        if os.geteuid() == 0:  # Otherwise no folder is read-only.
            words[:0] = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
        if screen:
            words[:0] = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1366x768x24"]
    # Through pipes, since Python under Wine cannot use a redirected file as a standard stream.
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(words, env=ours | variables, cwd=work, **pipes) as process, _stopping_wine(work):
        process.stdin.close()
        for line in process.stdout:
            print(line.decode(errors="replace").rstrip(), flush=True)
        if process.wait():
            raise SystemExit(f"Failed with status {process.returncode}: {' '.join(map(str, command))}")


def prepare(work: Path, bundle: Path) -> None:
    """Set Wine up, with stand-ins for what Windows 10 has and Wine 8 lacks. None goes into the bundle."""
    if ON_WINDOWS:
        return
    system = work / "wine" / "drive_c" / "windows" / "system32"
    if not (done := work / "wine" / "prepared").exists():
        run(work, "wineboot", "--init")
        run(work, "winecfg", "-v", "win10")
        for key, name, value in _WINE_SETTINGS:
            run(work, "reg", "add", rf"HKCU\Software\Wine\{key}", "/v", name, "/d", value, "/f")
        icu = conda.fetch(work, f"icu={_ICU}") / "Library" / "bin"
        for name in (f"icuuc{_ICU}.dll", f"icudt{_ICU}.dll", "ucrtbase.dll"):
            (system / name).unlink(missing_ok=True)
            shutil.copy(icu / name, system)
        # Qt finds no colour profile and goes on: this function returns 0 in a process that has no debugger.
        _forward(system / "mscms.dll", dict.fromkeys(_COLOUR_FUNCTIONS, "kernel32.IsDebuggerPresent"))
        done.touch()
    wanted = dlls.imports(next(bundle.rglob("Qt6Core.dll")))["icuuc.dll"]
    _forward(system / "icuuc.dll", {name: f"icuuc{_ICU}.{name}_{_ICU}" for name in wanted})


def _forward(library: Path, functions: dict[str, str]) -> None:
    definition = library.with_suffix(".def")
    definition.write_text("EXPORTS\n" + "".join(f"{name} = {to}\n" for name, to in functions.items()))
    subprocess.run([_LINKER, "-shared", "-e", "0", "-o", library, definition], check=True)


def _wine_variables(work: Path) -> dict[str, str]:
    return {
        "WINEPREFIX": str(work / "wine"),
        "WINEDEBUG": "-all",
        "WINEDLLOVERRIDES": ";".join(_DLL_OVERRIDES),
        "LC_ALL": "C.UTF-8",
    }


@contextlib.contextmanager
def _stopping_wine(work: Path) -> Iterator[None]:
    """Leave no process of our own Wine prefix behind, whatever happens."""
    try:
        yield
    finally:
        if not ON_WINDOWS:
            subprocess.run(["wineserver", "--kill"], env=os.environ | _wine_variables(work), check=False)


def _on_drive_z(path: Path) -> str:
    return "Z:" + str(path).replace("/", "\\")
