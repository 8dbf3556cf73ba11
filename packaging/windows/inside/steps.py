"""The steps of the trial, run by the bundle's own Python. Each starts a program and judges it."""

import ctypes
import json
import math
import os
import shutil
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from ctypes import wintypes
from datetime import datetime, timedelta
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

PYTHON = Path(sys.executable).parent
BUNDLE = PYTHON.parent
SITE = PYTHON / "Lib" / "site-packages"
RESULTS = Path(sys.argv[1])
COMPILED = RESULTS / "compiled"  # Where any process would keep a kernel that it had to compile.
SEVEN_UNIT_COST = 10094.204
PATIENCE_S = 150

_WM_CLOSE = 0x10
_user32 = ctypes.windll.user32


def imitate_another_python() -> None:
    """Its variables and packages must make no difference. Numba tries to import SciPy."""
    base = RESULTS / "another Python"
    packages = base / f"Python{sys.winver.replace('.', '')}" / "site-packages"
    packages.mkdir(parents=True)
    for name in ("numpy.py", "scipy.py"):
        (packages / name).write_text("import os; os._exit(99)")
    os.environ.update(PYTHONHOME=str(base), PYTHONUSERBASE=str(base), PYTHONPATH=str(packages))


def chped(*arguments: str, status: int = 0) -> subprocess.CompletedProcess[bytes]:
    done = subprocess.run(
        [BUNDLE / "chped.exe", *arguments], input=b"", capture_output=True, timeout=PATIENCE_S
    )
    assert done.returncode == status, done
    return done


def answer(*arguments: str) -> dict:
    return json.loads(chped(*arguments, "--json").stdout)


def solve_for_the_first_time() -> None:
    result = answer("solve", "7-unit", "--csv", "Łódź ø.csv")
    assert result["status"] == "optimal" and abs(result["cost"] - SEVEN_UNIT_COST) < 1e-3, result


def check_the_export() -> None:
    assert abs(answer("check", "7-unit", "Łódź ø.csv")["cost"] - SEVEN_UNIT_COST) < 1e-2


def plan_a_day() -> None:
    series = SITE / "chped_resources" / "series" / "district-heating.csv"
    chped("convert", "district-heating", "værk.xlsx")
    plan = answer(
        "schedule", "værk.xlsx", str(series), "--timezone", "Europe/Copenhagen", "--xlsx", "day.xlsx"
    )
    assert plan["status"] == "optimal" and len(plan["periods"]) == 24, plan["status"]
    assert Path("day.xlsx").read_bytes().startswith(b"PK")


def plan_three_weeks() -> None:
    """The worker loads the kernels for dynamic programming."""
    rows = [
        f"{datetime(2026, 1, 5) + timedelta(hours=t)},{14 + 4 * math.sin(t / 50):.1f},"
        f"{90 + 40 * math.sin(t * math.pi / 12) + 30 * math.sin(t / 31):.1f}"
        for t in range(21 * 24)
    ]
    Path("uger ø.csv").write_text("\n".join(["time,heat_demand,price", *rows]))
    plan = answer("schedule", "engine-town", "uger ø.csv")
    assert plan["status"] == "optimal", plan["verdict"]
    assert len(plan["periods"]) == len(rows)


def plan_a_day_with_valve_points() -> None:
    """Likewise the kernels that search boxes."""
    plan = answer("schedule", "dynamic-5", "--gap", "0.01")
    assert plan["status"] == "optimal", plan["verdict"]


def compare_three_prices() -> None:
    runs = answer("compare", "engine-town", "--day", "2026-01-12", "--vary", "co2_price=0,75,150")["runs"]
    assert [run["status"] for run in runs] == ["optimal"] * 3, runs
    assert runs[0]["cost"] < runs[1]["cost"] < runs[2]["cost"], runs


def run_an_unattended_morning() -> None:
    """As the Task Scheduler would: the meter from a folder, and prices from a server of our own."""

    def table(name: str, hours: int, mean: float, swing: float) -> str:
        first = datetime(2026, 2, 1)
        values = (mean + swing * (math.sin(t * math.pi / 12) + math.sin(t / 17) / 2) for t in range(hours))
        rows = (f"{first + timedelta(hours=t)},{value:.1f}" for t, value in enumerate(values))
        return "\n".join([f"time,{name}", *rows])

    Path("måler.csv").write_text(table("heat_demand", 20 * 24 + 9, 14, 3))
    Path("prices.csv").write_text(table("price", 21 * 24, 100, 40))
    chped("convert", "engine-town", "morgen ø.json")
    case, now = json.loads(Path("morgen ø.json").read_bytes()), ("--now", "2026-02-21 09:00")
    with HTTPServer(("127.0.0.1", 0), SimpleHTTPRequestHandler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        prices = {"name": "Prices", "url": f"http://127.0.0.1:{server.server_port}/prices.csv"}
        sources = [{"name": "Meter", "files": "måler*.csv"}, prices]
        case |= {"format": 3, "timezone": "Europe/Copenhagen", "sources": sources}
        Path("morgen ø.json").write_text(json.dumps(case))
        chped("fetch", "morgen ø.json", *now)
        server.shutdown()
    assert answer("plan", "morgen ø.json", "--issue", *now)["status"] == "optimal"
    assert len(answer("bid", "morgen ø.json", "--day", "2026-02-22", "--issue", *now)["curves"]) == 24


def read_the_licences() -> None:
    licences = BUNDLE / "licences"
    for name in ("PySide6_Essentials.txt", "shiboken6.txt", "shapely.txt"):
        assert b"LESSER GENERAL PUBLIC LICENSE" in (licences / name).read_bytes(), name
    assert not list(BUNDLE.rglob("*Qt-Commercial*"))
    assert "geos-3." in (licences / "SOURCES.txt").read_text(encoding="utf-8")


def replace_a_file_of_pyside() -> None:
    """In a copy, since the folder is read-only. Its old bytecode lies beside it."""
    copy = RESULTS / "replaced" / "PySide6"
    ignored = shutil.ignore_patterns("*.dll", "*.pyd", "plugins")
    shutil.copytree(SITE / "PySide6", copy, ignore=ignored, copy_function=shutil.copyfile)
    assert list(copy.glob("__pycache__/__init__.*.pyc"))
    (copy / "__init__.py").write_text("raise SystemExit(42)")
    code = f"import sys; sys.path.insert(0, {str(copy.parent)!r}); import PySide6"
    assert subprocess.run([sys.executable, "-c", code], input=b"", capture_output=True).returncode == 42


def print_a_day_without_the_window() -> None:
    chped("schedule", "district-heating", "--report", "printed ø.pdf")
    assert b"/FontFile" in Path("printed ø.pdf").read_bytes(), "The page has no text."


def refuse_to_export_into_the_read_only_folder() -> None:
    refused = chped("solve", "7-unit", "--csv", str(BUNDLE / "dispatch.csv"), status=2)
    assert b"read-only" in refused.stderr and not refused.stdout, refused


def refuse_to_replace_an_open_file() -> None:
    with Path("held.csv").open("wb"):
        assert b"locked" in chped("solve", "7-unit", "--csv", "held.csv", status=2).stderr
    assert not list(Path().glob(".chped-*"))


def solve_at_the_command_prompt() -> None:
    command, typed = f'cmd /c ""{BUNDLE / "Command prompt.cmd"}""', b"chped solve 7-unit\r\nexit\r\n"
    done = subprocess.run(command, input=typed, capture_output=True, timeout=PATIENCE_S)
    assert b"proved optimal" in done.stdout, done


def double_click() -> None:
    with started() as program:
        window = find_window("CHPED")
        until(lambda: "7-unit" in title_of(window), "the example to open")
        _user32.PostMessageW(window, _WM_CLOSE, 0, 0)
        assert program.wait(PATIENCE_S) == 0


def report_a_missing_case_in_a_box() -> None:
    with started("missing.json") as program:
        box = find_window("CHPED")
        assert "missing.json" in title_of(_user32.GetDlgItem(box, 0xFFFF))
        _user32.PostMessageW(box, _WM_CLOSE, 0, 0)
        assert program.wait(PATIENCE_S) == 2


def work_in_the_window() -> None:
    driver = Path(__file__).with_name("window.py")
    status = subprocess.run([PYTHON / "pythonw.exe", driver], timeout=3 * PATIENCE_S).returncode
    print(Path("window.log").read_text(encoding="utf-8"), end="")
    assert status == 0, f"The window ended with status {status}."
    assert abs(answer("check", "saved ø.json", "dispatch.csv")["cost"] - SEVEN_UNIT_COST) < 1e-2
    assert len(Path("plan.csv").read_bytes().splitlines()) > 24
    assert len(Path("bids.csv").read_bytes().splitlines()) > 23
    for report in ("report.pdf", "day.pdf", "sheet.pdf"):
        assert Path(report).read_bytes().startswith(b"%PDF")


@contextmanager
def started(*arguments: str) -> Iterator[subprocess.Popen[bytes]]:
    """As Explorer starts it: with no console and no standard streams."""
    bare = subprocess.STARTUPINFO(
        dwFlags=subprocess.STARTF_USESTDHANDLES, hStdInput=0, hStdOutput=0, hStdError=0
    )
    program = subprocess.Popen([BUNDLE / "Start CHPED.exe", *arguments], startupinfo=bare)
    try:
        yield program
    finally:
        program.kill()


def find_window(ending: str) -> int:
    found = []

    @ctypes.WINFUNCTYPE(wintypes.BOOL, wintypes.HWND, wintypes.LPARAM)
    def look(window: int, _: int) -> bool:
        if _user32.IsWindowVisible(window) and title_of(window).endswith(ending):
            found.append(window)
        return True

    until(lambda: _user32.EnumWindows(look, 0) and found, "a window")
    return found[0]


def until(condition: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline, f"Waited in vain for {what}."
        time.sleep(0.1)


def title_of(window: int) -> str:
    text = ctypes.create_unicode_buffer(1000)
    _user32.InternalGetWindowText(window, text, len(text))
    return text.value


if __name__ == "__main__":
    os.chdir(RESULTS)
    os.environ["CHPED_HOME"] = str(RESULTS / "settings ø")
    os.environ["NUMBA_CACHE_DIR"] = str(COMPILED)
    _user32.GetDesktopWindow()  # Starts Wine's desktop, which would otherwise keep a step's pipes open.
    imitate_another_python()
    for step in (
        solve_for_the_first_time,
        check_the_export,
        plan_a_day,
        plan_three_weeks,
        plan_a_day_with_valve_points,
        compare_three_prices,
        run_an_unattended_morning,
        read_the_licences,
        replace_a_file_of_pyside,
        print_a_day_without_the_window,
        refuse_to_export_into_the_read_only_folder,
        refuse_to_replace_an_open_file,
        solve_at_the_command_prompt,
        double_click,
        report_a_missing_case_in_a_box,
        work_in_the_window,
    ):
        began = time.monotonic()
        step()
        assert not COMPILED.exists(), "The kernels in the zip were not used."
        print(f"ok  {step.__name__.replace('_', ' ')} ({time.monotonic() - began:.1f} s)")
