"""Windows packages from conda-forge, fetched on any system."""

import json
import shutil
import subprocess
from pathlib import Path


def fetch(work: Path, spec: str) -> Path:
    """The folder that holds `spec`, such as `python=3.12.14`, and all it needs. It is fetched once."""
    folder = work / "conda" / spec.replace("=", "-")
    done = folder / "fetched"
    if not done.exists():
        shutil.rmtree(folder, ignore_errors=True)
        source = ["--override-channels", "--channel", "conda-forge", "--platform", "win-64"]
        places = ["--root-prefix", work / "conda" / "cache", "--prefix", folder]
        subprocess.run([micromamba(), "create", "--quiet", "--yes", *source, *places, spec], check=True)
        done.touch()
    return folder


def packages(folder: Path) -> list[dict]:
    """The record of each package in a fetched folder, with its `name`, `version`, `license` and `files`."""
    return [json.loads(path.read_bytes()) for path in sorted(folder.glob("conda-meta/*.json"))]


def micromamba() -> str:
    if path := shutil.which("micromamba"):
        return path
    raise SystemExit("micromamba is not on the PATH. It fetches the Windows Python; see docs/windows.md.")
