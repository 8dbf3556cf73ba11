"""XML read as a stream of events, whatever its namespaces, with no entities and a limit on nesting."""

from collections.abc import Callable
from functools import lru_cache
from typing import IO, NoReturn
from xml.parsers import expat

MAX_DEPTH = 64

Attributes = dict[str, str]


class MarkupError(ValueError):
    pass


@lru_cache(maxsize=1024)
def local_name(name: str) -> str:
    return name.rpartition(":")[2]


def walk(
    stream: IO[bytes],
    opened: Callable[[str, Attributes], None],
    closed: Callable[[str, str], None] = lambda tag, text: None,
    between: Callable[[str], None] | None = None,
) -> None:
    """`closed` is given the text since the tag before. `between` is given all text, as it comes, instead."""
    pieces: list[str] = []
    depth = 0

    def start(name: str, attributes: Attributes) -> None:
        nonlocal depth
        depth += 1
        if depth > MAX_DEPTH:
            raise MarkupError(f"it is nested deeper than the limit of {MAX_DEPTH} levels")
        pieces.clear()
        opened(local_name(name), attributes)

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1
        closed(local_name(name), "".join(pieces))
        pieces.clear()

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = between or pieces.append
    parser.StartDoctypeDeclHandler = _refuse_declaration
    try:
        # In large pieces, because expat reads a long tag from its start again with each.
        while chunk := stream.read(1 << 24):
            parser.Parse(chunk, False)
        parser.Parse(b"", True)
    except (expat.ExpatError, LookupError) as error:
        raise MarkupError(str(error)) from None


def _refuse_declaration(*_: object) -> NoReturn:
    raise MarkupError("it declares a document type, which data has no need of")
