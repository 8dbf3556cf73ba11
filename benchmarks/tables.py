"""Writes a benchmark's table into the docs, between its markers."""

from collections.abc import Sequence
from pathlib import Path

DOCS = Path(__file__).resolve().parent.parent / "docs"


def write_table(
    doc_path: Path | str | None, name: str, header: Sequence[str], rows: Sequence[Sequence[object]]
) -> None:
    """With no page the table is only printed, as befits a partial run."""
    lines = [header, ["---"] * len(header), *rows]
    table = "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)
    print(table)
    if doc_path is None:
        return
    path = Path(doc_path)
    before, opening, rest = path.read_text(encoding="utf-8").partition(f"<!-- {name} -->")
    _, closing, after = rest.partition(f"<!-- /{name} -->")
    if not closing:
        raise SystemExit(f"{path} has no markers for the table {name!r}.")
    path.write_text(f"{before}{opening}\n{table}\n{closing}{after}", encoding="utf-8")
