# /// script
# requires-python = ">=3.11"
# dependencies = ["pefile>=2024.8", "platformdirs>=4,<5"]
# ///
"""Tries the Windows zip as an operator would, from a read-only folder with an awkward name."""

import argparse
import shutil
import zipfile
from pathlib import Path

import host
import pefile
from host import CHECKOUT, HERE


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("zip", nargs="?", type=Path, help="default: the newest in dist/")
    host.add_work_argument(parser)
    args = parser.parse_args()
    host.require_tools()
    built = CHECKOUT.glob("dist/CHPED-*-windows.zip")
    archive = args.zip or max(built, key=lambda path: path.stat().st_mtime, default=None)
    if archive is None or not zipfile.is_zipfile(archive):
        parser.error("There is no zip to try. Run build.py first.")
    trial = args.work / "trial"
    if trial.exists():
        set_writable(trial, True)
        shutil.rmtree(trial)
    with zipfile.ZipFile(archive) as packed:
        packed.extractall(trial / "Værk Łódź")  # No one Windows code page for the West has all these letters.
    bundle, results = trial / "Værk Łódź" / "CHPED", trial / "results"
    results.mkdir()
    with pefile.PE(str(bundle / "Start CHPED.exe")) as program:
        if program.OPTIONAL_HEADER.Subsystem != pefile.SUBSYSTEM_TYPE["IMAGE_SUBSYSTEM_WINDOWS_GUI"]:
            raise SystemExit("Start CHPED.exe would open a console.")
    host.prepare(args.work, bundle)
    set_writable(bundle, False)
    try:
        steps = [bundle / "python" / "python.exe", "-X", "utf8", "-u", HERE / "inside" / "steps.py"]
        host.run(args.work, *steps, results, screen=True)
    finally:
        set_writable(bundle, True)
    print(f"Passed. Look at the screenshots in {results}")


def set_writable(folder: Path, writable: bool) -> None:
    for path in (folder, *folder.rglob("*")):
        path.chmod(0o755 if writable else 0o555)


if __name__ == "__main__":
    main()
