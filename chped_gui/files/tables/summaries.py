"""Rows that sum up the others, such as `Plant total`, `Average` and `I alt`."""

import re
import unicodedata

_SUMS = (
    "total totals subtotal sum summe summa summen zwischensumme gesamt insgesamt gesamtsumme totalt"
    " gesamtleistung samlet sammanlagt ukupno skupaj toplam kokku whole entire combined"
    " ialt totaal totale totaux somme suma razem ogołem celkem spolu yhteensa osszesen"
    " итого всего 合計 合计 总计 합계 σ ∑"
)
_MEANS = (
    "average avg mean median mittel mittelwert durchschnitt gennemsnit gjennomsnitt snitt medel medelvarde"
    " gemiddelde gemiddeld moyenne media promedio srednia prumer keskiarvo среднее 平均"
)
_EXTREMES = "min max minimum maximum minimal maximal maks lowest highest peak offpeak base baseload peakload"
_FILLERS = (
    "plant station site system fleet all units unit of the grand sub overall capacity installed weighted per"
    " power heat chp boilers generators"
    " daily day anlage anlagen kraftwerk alle anlæg værk value mw kw mwh kwh"
)


def _words(text: str) -> set[str]:
    plain = "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    return set(re.findall(r"[^\W_]+|∑", re.sub(r"\bi alt\b", "ialt", plain)))


_MEAN_WORDS, _EXTREME_WORDS, _FILLER_WORDS = map(_words, (_MEANS, _EXTREMES, _FILLERS))
_SUM_WORDS = _words(_SUMS) | _MEAN_WORDS


def is_summary(label: str) -> bool:
    """Whether the label says so and nothing else, unlike the name `Total Energies 2`."""
    words = _words(label[:100])
    return bool(words & _SUM_WORDS) and words <= _SUM_WORDS | _FILLER_WORDS


def names_sum(label: str) -> bool:
    """Whether it has a word for a sum or a mean."""
    return bool(_words(label[:100]) & _SUM_WORDS)


def names_mean(label: str) -> bool:
    return bool(_words(label[:100]) & _MEAN_WORDS)


def may_be_summary(label: str) -> bool:
    """Whether it has any word for a sum, a mean or an extreme."""
    return bool(_words(label[:100]) & (_SUM_WORDS | _EXTREME_WORDS))
