"""The code page of text that is not Unicode: the one in which its words are those of some language."""

import codecs
import re
import unicodedata
from collections.abc import Sequence

from chped_gui.files.tables.hints import quoted
from chped_gui.model.errors import InputError

WESTERN, MAC = "cp1252", "mac-roman"
ENCODINGS = {
    "utf-8": "Unicode",
    WESTERN: "Western European",
    MAC: "Macintosh Western",
    "cp1250": "Central European",
    "cp1257": "Baltic",
    "cp1251": "Cyrillic",
    "cp932": "Japanese",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
}

# The letters beyond ASCII of each language that a code page serves.
_ALPHABETS = {
    WESTERN: (
        "äöüßé æøåé åäöéšž àâæçéèêëîïôœùûüÿ áéíñóúüºª áàâãçéêíóôõúºª àèéìíîòóùú àçéèíïòóúü áéíóúýþæöð õäöüšž"
    ),
    "cp1250": "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű čćđšž ăâîşţ",
    "cp1257": "ąčęėįšųūž āčēģīķļņšūž",
}
# The commonest characters of each script fill one run of an older, smaller standard.
_COMMON = {
    "cp932": ("shift_jis", b"\x81\x40", b"\x98\x72"),
    "gb18030": ("gb2312", b"\xb0\xa1", b"\xd7\xf9"),
    "cp950": ("big5", b"\xa4\x40", b"\xc6\x7e"),
    "cp949": ("euc_kr", b"\xb0\xa1", b"\xc8\xfe"),
}
_SIGNS = "€£¥¢°²³µ·×±–—‘’‚“”„«»…§©®™½¼¾•´№‰\xa0\xad"
_WORD = re.compile(r"[A-Za-z]*[^\x00-\x7f][^\x00-\x40\x5b-\x60\x7b-\x7f]*")
_ODD_IN_THE_WEST = re.compile(r"[ìù]\w|ò|ã[^\Woes]|[áé].*õ(?!e)|õ(?!e).*[áé]|\b[èÈ]\b")
"""How Czech, Romanian and Hungarian letters look in Windows-1252."""
_SAMPLE_LINES, _SAMPLE_BYTES = 50, 600


class EncodingNeededError(InputError):
    """The text reads as well in several code pages. `options` are their names."""

    def __init__(self, problem: str, options: Sequence[str]) -> None:
        self.problem, self.options = problem, tuple(options)
        super().__init__(f"{problem} Save it again as UTF-8, or name its code page with --encoding.")


def codec_named(name: str) -> str:
    try:
        b"a".decode(name, "ignore")  # Also refuses codecs that are not for text.
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        raise InputError(
            f"There is no encoding named {quoted(name)}. Use one of {', '.join(ENCODINGS)}."
        ) from None


def code_page_of(data: bytes, source: str) -> str:
    """Windows-1252 wherever it makes sense; else the only one that does. A toss-up is a question."""
    lines = (line for line in data.splitlines() if not line.isascii())
    sample = b"\n".join(_cut(line) for line, _ in zip(lines, range(_SAMPLE_LINES), strict=False))
    words = {}
    for name in list(ENCODINGS)[1:]:
        try:
            words[name] = _words(sample.decode(name))
        except UnicodeDecodeError:
            continue
    # Few files are in the Macintosh's page, so it needs a sign: that system's line ends or hard spaces.
    as_mac = words.pop(MAC)
    has_sign = (b"\r" in data and b"\n" not in data) or re.search(rb"[\d-]\xca[\d-]", sample)
    if has_sign and _makes_sense(WESTERN, as_mac) and not any(_has_stray_capital(word) for word in as_mac):
        return MAC
    fitting = [name for name, own in words.items() if _makes_sense(name, own)]
    if WESTERN in fitting and not ("cp1250" in fitting and _ODD_IN_THE_WEST.search(" ".join(words[WESTERN]))):
        return WESTERN
    if len({tuple(words[name]) for name in fitting}) == 1:
        return fitting[0]
    if not words:
        raise InputError(f"{source} is not text in any usual encoding. Save it again as UTF-8.")
    if not fitting and WESTERN in words and _is_western_mix(words[WESTERN]):
        return WESTERN
    options = fitting or list(words)
    readings = ", ".join(f"{quoted(' '.join(words[name][:2]))} in {name}" for name in options[:4])
    raise EncodingNeededError(f"The encoding of {source} is not clear: it reads {readings}.", options)


def east_asian_page_of(data: bytes) -> str | None:
    """The one that the text reads well in, if any: a few of their characters can pass for damaged UTF-8."""
    try:
        found = code_page_of(data, "")
    except InputError:
        return None
    return found if found in _COMMON else None


def _cut(line: bytes) -> bytes:
    """Short, and cut at a byte that is never half of a character."""
    start = re.search(rb"[\x80-\xff]", line)
    line = line[max(start.start() - 30, 0) if start else 0 :]
    end = re.compile(rb"[\x00-\x2f;]").search(line, _SAMPLE_BYTES, 10 * _SAMPLE_BYTES)
    return line[: end.start() if end else 10 * _SAMPLE_BYTES]


def _words(text: str) -> list[str]:
    """Those with a character beyond ASCII, without the signs around them."""
    words = (
        part.strip(_SIGNS.replace("£", "").replace("³", ""))
        for word in _WORD.findall(text)
        for part in re.split("[\xa0–—·’…]", word)
    )
    measured = (re.sub(r"^(?:£|[kKMNnS]?[mWP]³h?)$|^£(?=[A-Z]{2})", "", word) for word in words)
    return list(dict.fromkeys(word for word in measured if not word.isascii()))


def _makes_sense(name: str, words: list[str]) -> bool:
    letters = {char for word in words for char in word if not char.isascii()}
    if name in _COMMON:
        glued = any(re.search(r"[a-z][^\x00-\x7f]|^[A-Z]?[^\x00-\x7f][a-z]{2}", word) for word in words)
        return not glued and sum(_is_common(char, name) for char in letters) >= 0.9 * len(letters)
    if any(
        re.search("lU|UUl", "".join("U" if c.isupper() else "l" for c in word)) for word in map(_own, words)
    ):
        return False
    if name == "cp1251":
        return all(re.fullmatch(r"[а-яёіїєґў]+", word.lower()) for word in words)
    # Even a language rich in accents does not spell whole words with them.
    if any(re.search(r"[^\x00-\x7f]{5}|^[^\x00-\x7f]{3,}$", word) for word in words):
        return False
    return any({char.lower() for char in letters} <= set(alphabet) for alphabet in _ALPHABETS[name].split())


def _has_stray_capital(word: str) -> bool:
    return any(letter.isupper() and not letter.isascii() for letter in word[1:]) and not word.isupper()


def _own(word: str) -> str:
    """Only the letters beyond ASCII that stand together, and not those of `кВт` or `ГДж`."""
    runs: list[str] = re.findall(r"[^\x00-\x7f]+", re.sub("[кМГ](?:Вт|Дж)", "ж", word))
    return max(runs, key=len)


def _is_western_mix(words: list[str]) -> bool:
    """As in a list of places from Tromsø to Zürich."""
    return all(word.isalpha() and not re.search(r"[^\x00-\x7f]{3}", word) for word in words)


def _is_common(char: str, name: str) -> bool:
    standard, first, last = _COMMON[name]
    if unicodedata.category(char)[0] in "PSZN":
        return unicodedata.east_asian_width(char) in "WFA"
    code = char.encode(standard, "ignore")
    return len(code) == 2 and first <= code <= last
