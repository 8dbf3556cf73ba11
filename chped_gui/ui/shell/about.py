"""The About box: what the program is, and the libraries that it stands on."""

from importlib.metadata import version

from PySide6.QtWidgets import QMessageBox, QWidget

LIBRARIES = {
    "Qt and PySide6": "LGPL 3.0",
    "HiGHS (highspy)": "MIT",
    "NumPy": "BSD 3-Clause, with parts under 0BSD, MIT, Zlib and CC0",
    "Numba": "BSD 2-Clause",
    "llvmlite and LLVM": "BSD 2-Clause; Apache 2.0 with LLVM exception",
    "Shapely and GEOS": "BSD 3-Clause; LGPL 2.1",
    "pyqtgraph": "MIT",
    "openpyxl": "MIT",
    "xlrd, olefile": "BSD",
    "python-dateutil": "BSD 3-Clause",
    "httpx, httpcore, idna": "BSD 3-Clause",
    "anyio, h11": "MIT",
    "certifi": "MPL 2.0",
    "platformdirs, truststore": "MIT",
    "tqdm": "MPL 2.0 and MIT",
    "tzdata": "Apache 2.0",
}
"""Each with its licence."""


def show_about(parent: QWidget) -> None:
    rows = "".join(f"<tr><td>{name}&emsp;</td><td>{terms}</td></tr>" for name, terms in LIBRARIES.items())
    QMessageBox.about(
        parent,
        "About CHPED",
        f"<h3>CHPED {version('chped-gui')}</h3>"
        "<p>Combined heat and power economic dispatch: a checked answer with a proof of how good it is.</p>"
        "<p>HDE-MU follows C.-L. Chiang, "
        "“Hybrid Differential Evolution for Combined Heat and Power Economic Dispatch”.</p>"
        f"<p>It uses these libraries, under their own licences:</p><table>{rows}</table>"
        "<p>You may replace Qt, PySide6 and GEOS with your own builds. "
        "Their source is at download.qt.io and libgeos.org.</p>",
    )
