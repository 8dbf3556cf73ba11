# /// script
# requires-python = ">=3.11"
# dependencies = ["distlib>=0.4,<0.5", "pefile>=2024.8", "platformdirs>=4,<5", "uv"]
# ///
"""Builds the Windows zip in dist/, on Windows or through Wine."""

import argparse
import hashlib
import io
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from importlib import metadata, resources
from pathlib import Path

import bytecode
import conda
import dlls
import host
from host import CHECKOUT, HERE

PYTHON = "3.12.14"
LOCK = HERE / "requirements.txt"
PROJECT = tomllib.loads((CHECKOUT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
SITE = Path("python", "Lib", "site-packages")
# Explorer unpacks no path past 260 characters; this leaves 120 for the folder that the user chooses.
LONGEST_PATH = 140

_FOR_WINDOWS = [
    *("--python-platform=x86_64-pc-windows-msvc", f"--python-version={PYTHON}"),
    *(f"--python={sys.executable}", "--only-binary=:all:"),
]
_UNUSED_PYTHON = (
    *("__pycache__", "site-packages", "test", "ensurepip", "idlelib", "lib2to3", "venv"),
    *("tkinter", "turtle*", "_tkinter.pyd", "*_test*.pyd", "xxlimited*", "*.ico"),
)
_UNUSED_IN_WHEELS = (
    *("bin", ".lock", "pyqtgraph/examples", "**/tests", "**/*.pyi", "**/*.lib"),
    "olefile/olefile2.py",  # For Python 2, so it does not compile.
)
_QT_LICENCES = HERE / "shipped" / "licences" / "Qt"
_QT_FOR_PYQTGRAPH = {"QtOpenGL", "QtOpenGLWidgets", "QtSvg", "QtTest"}
_QT_PLUGINS = (
    *("platforms/qwindows", "platforms/qoffscreen", "iconengines/qsvgicon"),
    *("imageformats/qico", "imageformats/qjpeg", "imageformats/qsvg"),
)
# Each program, with its entry in pyproject.toml, its launcher and its interpreter.
_PROGRAMS = {
    "Start CHPED.exe": (PROJECT["gui-scripts"]["chped-window"], "w64.exe", "pythonw.exe"),
    "chped.exe": (PROJECT["scripts"]["chped"], "t64.exe", "python.exe"),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    host.add_work_argument(parser)
    parser.add_argument("--upgrade", action="store_true", help="lock the newest versions that are allowed")
    args = parser.parse_args()
    host.require_tools()
    args.work.mkdir(parents=True, exist_ok=True)
    update_lock(args.upgrade)
    bundle = args.work / "bundle" / "CHPED"
    remove(bundle.parent)
    shutil.copytree(runtime(args.work), bundle)
    add_product(args.work, bundle)
    archive = pack(bundle)
    print(f"Built {archive} ({archive.stat().st_size / 1e6:.0f} MB)")


def update_lock(upgrade: bool) -> None:
    """Follow pyproject.toml, and move no version that still fits it."""
    before = LOCK.read_bytes() if LOCK.exists() else b""
    plain = ["--no-header", "--no-annotate", *(["--upgrade"] if upgrade else [])]
    uv("pip", "compile", CHECKOUT / "pyproject.toml", "--output-file", LOCK, *plain, *_FOR_WINDOWS)
    if LOCK.read_bytes() != before:
        print(f"{LOCK.relative_to(CHECKOUT)} has changed. Commit it.")


def runtime(work: Path) -> Path:
    """Python and the wheels, which change seldom and are kept between builds."""
    sources = "".join(path.read_text(encoding="utf-8") for path in (CHECKOUT / "chped_gui").rglob("*.py"))
    qt_modules = sorted(_QT_FOR_PYQTGRAPH.union(re.findall(r"PySide6(?:\.| import )(Qt\w+)", sources)))
    recipe = LOCK.read_bytes() + Path(__file__).read_bytes() + repr(qt_modules).encode()
    kept = work / "runtime" / hashlib.sha256(recipe).hexdigest()[:8]
    if not kept.exists():
        print("Gathering Python and the wheels", flush=True)
        remove(kept.parent)
        draft = kept.with_name("draft")
        add_wheels(draft, qt_modules)
        add_python(draft, conda.fetch(work, f"python={PYTHON}"))
        host.prepare(work, draft)
        bytecode.compile_folders(work, draft, draft / "python" / "Lib")
        replaceable = (draft / SITE / name for name in bytecode.REPLACEABLE)
        bytecode.compile_folders(work, draft, *replaceable, checked=True)
        draft.rename(kept)
    return kept


def add_wheels(bundle: Path, qt_modules: list[str]) -> None:
    site = bundle / SITE
    install(site, "--requirements", LOCK)
    for wheel in sorted(metadata.distributions(path=[str(site)]), key=lambda wheel: wheel.name.lower()):
        add_wheel_licence(bundle, wheel)
    for pattern in _UNUSED_IN_WHEELS:
        remove(*site.glob(pattern))
    qt = site / "PySide6"
    used = {qt / f"{name}.pyd" for name in qt_modules} | {qt / f"plugins/{name}.dll" for name in _QT_PLUGINS}
    used |= dlls.needed(used, qt.glob("*.dll")) | {*qt.glob("*.py"), *qt.glob("support/*.py")}
    remove(*(path for path in qt.rglob("*") if path.is_file() and path not in used))


def add_python(bundle: Path, source: Path) -> None:
    home = bundle / "python"
    for folder in ("Lib", "DLLs"):
        ignore = shutil.ignore_patterns(*_UNUSED_PYTHON)
        shutil.copytree(source / folder, home / folder, ignore=ignore, dirs_exist_ok=True)
    for name in ("python.exe", "pythonw.exe", "python3.dll"):
        shutil.copy(source / name, home)
    offered = [*source.glob("Library/bin/*.dll"), *source.glob("*.dll")]
    offered = [path for path in offered if not path.name.startswith(("api-ms-", "ucrtbase"))]  # Windows' own.
    binaries = [path for path in home.rglob("*") if path.suffix in (".exe", ".dll", ".pyd")]
    libraries = dlls.needed(binaries, offered)
    for library in libraries:
        shutil.copy(library, home)
    # With this file Python heeds no other Python on the PC, nor its variables or packages.
    (home / "python._pth").write_text("DLLs\nLib\nLib\\site-packages\nimport site\n")
    shutil.copy(home / "python._pth", home / "pythonw._pth")
    shipped = {library.relative_to(source).as_posix() for library in libraries}
    for package in conda.packages(source):
        if shipped.intersection(package["files"]):
            texts = Path(package["extracted_package_dir"], "info", "licenses").rglob("*")
            add_licence(bundle, package["name"], package["version"], package["license"], list(texts))


def add_product(work: Path, bundle: Path) -> None:
    print("Adding CHPED and compiling its kernels", flush=True)
    site, scratch = bundle / SITE, bundle.parent
    uv("build", "--out-dir", scratch, f"--python={sys.executable}", CHECKOUT)
    install(site, next(scratch.glob("*.whl")))
    # These name the folders of this build.
    remove(site / "bin", site / ".lock", *site.glob("chped_gui-*/direct_url.json"))
    host.prepare(work, bundle)
    shutil.copytree(HERE / "shipped", bundle, dirs_exist_ok=True)
    for text in (*bundle.glob("*.txt"), *bundle.glob("*.cmd")):
        text.write_text(text.read_text(encoding="utf-8"), encoding="utf-8", newline="\r\n")
    ours = (site / "chped_gui", site / "chped_resources", site.parent / "sitecustomize.py")
    bytecode.compile_folders(work, bundle, *ours)
    bytecode.pack(bundle / "python")
    for name, (_, launcher, _) in _PROGRAMS.items():
        (bundle / name).write_bytes(resources.files("distlib").joinpath(launcher).read_bytes())
    finish = [bundle / "python" / "python.exe", "-B", HERE / "inside" / "finish.py"]
    host.run(work, *finish, *(bundle / name for name in _PROGRAMS), NUMBA_CPU_NAME="generic")
    for name, (entry, _, interpreter) in _PROGRAMS.items():
        append_script(bundle / name, entry, interpreter)
    add_wheel_licence(bundle, metadata.distribution("distlib"))


def append_script(program: Path, entry: str, interpreter: str) -> None:
    """The launcher is the one that pip uses. It runs the zip at its own end, with the Python named there."""
    module, function = entry.split(":")
    script = io.BytesIO()
    with zipfile.ZipFile(script, "w") as archive:
        archive.writestr("__main__.py", f"from {module} import {function}\nraise SystemExit({function}())\n")
    with program.open("ab") as stream:
        stream.write(f"#!<launcher_dir>\\python\\{interpreter}\n".encode() + script.getvalue())


def add_wheel_licence(bundle: Path, wheel: metadata.Distribution) -> None:
    records = [file for file in wheel.files if file.parts[0].endswith(".dist-info")]
    texts = [Path(file.locate()) for file in records if re.search("licen[cs]e|copying", str(file), re.I)]
    terms = wheel.metadata.get("License-Expression") or wheel.metadata.get("License") or ""
    if wheel.name.lower().startswith(("pyside6", "shiboken6")):
        # Qt offers several licences, and its wheels hold the text of the one that we do not use.
        remove(*(path for path in texts if "commercial" in path.name.lower()))
        terms, texts = "LGPL-3.0-only", sorted(_QT_LICENCES.iterdir(), reverse=True)
    add_licence(bundle, wheel.name, wheel.version, "" if "\n" in terms else terms, texts)


def add_licence(bundle: Path, name: str, version: str, terms: str, texts: list[Path]) -> None:
    folder = bundle / "licences"
    folder.mkdir(exist_ok=True)
    with (folder / "CONTENTS.txt").open("a", encoding="utf-8") as contents:
        print(f"{name:<24}{version:<16}{terms}".rstrip(), file=contents)
    plain = [path for path in texts if path.is_file() and path.suffix.lower() not in (".docx", ".rtf")]
    if plain:
        parts = (b"==== %s ====\n\n%s\n\n" % (path.name.encode(), path.read_bytes()) for path in plain)
        (folder / f"{name}.txt").write_bytes(b"".join(parts))
    elif terms != "blessing":  # SQLite is in the public domain.
        raise SystemExit(f"{name} {version} comes with no licence text, so it cannot be shipped as it is.")


def pack(bundle: Path) -> Path:
    archive = CHECKOUT / "dist" / f"CHPED-{PROJECT['version']}-windows.zip"
    names = {path: path.relative_to(bundle.parent) for path in sorted(bundle.rglob("*")) if path.is_file()}
    if too_long := [str(name) for name in names.values() if len(str(name)) > LONGEST_PATH]:
        raise SystemExit(f"These paths are longer than {LONGEST_PATH} characters: {too_long}")
    archive.parent.mkdir(exist_ok=True)
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as packed:
        for path, name in names.items():
            packed.write(path, name)
    return archive


def install(site: Path, *what: str | Path) -> None:
    plain = ["--no-deps", "--no-compile-bytecode", "--link-mode=copy"]
    uv("pip", "install", "--target", site, *what, *plain, *_FOR_WINDOWS)


def uv(*arguments: str | Path) -> None:
    subprocess.run([sys.executable, "-m", "uv", "--quiet", *arguments], check=True)


def remove(*paths: Path) -> None:
    for path in paths:
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)


if __name__ == "__main__":
    main()
