"""Dates that name their month, in the languages that energy data is commonly exported in."""

import re
from datetime import date, datetime
from typing import ClassVar

from dateutil import parser

# Croatian is left out: its listopad is October, and that of Polish and Czech November.
_NAMES = """
jan january januar januari janvier janv jänner enero ene gennaio gen janeiro tammikuu tammikuuta
 stycznia styczeń sty leden ledna január января январь янв січня
feb february februar februari février févr febrero febbraio fevereiro fev helmikuu helmikuuta
 lutego luty lut únor února február февраля февраль фев лютого
mar march märz mär mrz marts mars maart mrt marzo março maaliskuu maaliskuuta
 marca marzec březen března március марта март мар березня
apr april avril avr abril abr aprile huhtikuu huhtikuuta
 kwietnia kwiecień kwi duben dubna április апреля апрель апр квітня
may mai maj mei mayo maggio mag maio toukokuu toukokuuta
 maja květen května május мая май травня
jun june juni juin junio giugno giu junho kesäkuu kesäkuuta
 czerwca czerwiec cze červen června június июня июнь июн червня
jul july juli juillet juil julio luglio lug julho heinäkuu heinäkuuta
 lipca lipiec lip červenec července július июля июль июл липня
aug august augusti augustus août agosto ago elokuu elokuuta
 sierpnia sierpień sie srpen srpna augusztus августа август авг серпня
sep sept september septembre septiembre settembre set setembro syyskuu syyskuuta
 września wrzesień wrz září szeptember сентября сентябрь сен вересня
oct october okt oktober octobre octubre ottobre ott outubro out lokakuu lokakuuta
 października październik paź říjen října október октября октябрь окт жовтня
nov november novembre noviembre novembro marraskuu marraskuuta
 listopada listopad listopadu lis ноября ноябрь ноя листопада
dec december dez dezember des desember décembre déc diciembre dic dicembre dezembro joulukuu joulukuuta
 grudnia grudzień gru prosinec prosince декабря декабрь дек грудня
"""
_WORD = re.compile(r"[^\W\d]+")
_WEEKDAY = re.compile(r"[^\W\d]{2,12}[.,]{0,2} (?=\d|[^\W\d]+\.? \d|de[nr] )")


class _Months(parser.parserinfo):
    MONTHS: ClassVar = [tuple(names.split()) for names in re.split(r"\n(?! )", _NAMES.strip())]
    JUMP: ClassVar = [*parser.parserinfo.JUMP, "de", "del", "den", "der", "er", "r", "г", "года"]


_MONTHS = _Months(dayfirst=True)


def mentions_date(text: str) -> bool:
    """Whether it has a recent year, or a month's name beside a number."""
    beside = re.findall(r"\d\.? ?([^\W\d]{3,})|([^\W\d]{3,})\.? ?(?=\d)", text)
    return bool(re.search(r"(?<!\d)20[1-4]\d(?!\d)", text)) or any(_MONTHS.month(a or b) for a, b in beside)


def worded_date(text: str) -> date | None:
    """The parser fills in what is missing, so ask with two sets of defaults."""
    months = [word for word in _WORD.findall(text) if _MONTHS.month(word)]
    if len(re.findall(r"\d+", text)) != 2 or not months:
        return None
    if (weekday := _WEEKDAY.match(text)) and (months[1:] or not text.startswith(months[0])):
        text = text[weekday.end() :]
    try:
        found = {
            parser.parse(re.sub(r"\.(?= |$)", " ", text), _MONTHS, default=default, ignoretz=True)
            for default in (datetime(2004, 1, 1), datetime(2008, 3, 3))
        }
    except (ValueError, ArithmeticError):
        return None
    return found.pop().date() if len(found) == 1 else None
