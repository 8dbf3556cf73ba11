"""What a header says about its column, in the languages that energy data is commonly exported in."""

import re
import unicodedata
from typing import Literal, NamedTuple

from chped_gui.files.series.choices import ROLES, Role
from chped_gui.files.tables.headers import conversion_factor, currency_in, normalise, parse_header
from chped_gui.files.tables.hints import likeness

Certainty = Literal["exact", "known", "clear", "likely", "misspelt"]
"""A header is `known` if the case's saved series was read from one like it."""

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
_TIME = re.compile(
    r"time|date|datum|zeit|hour|stunde|period|mtu|interval|step|schritt|heure|hora|fecha|utc|unix|epoch|時刻|時間|时间|コマ|godzina|hodina|час|время"
)
_SHORT_TIME = {"t", "h", "hr", "he", "day", "tag", "tid", "dato", "uur", "slot", "start", "ts", "index", "nr"}
_SHORT_TIME |= {"sp", "isp", "ptu", "ora", "timme", "tunti", "時", "from", "to", "end", "von", "bis"}
_HOUR = re.compile(r"^(h|hr|he|uur|ora|timme|tunti|час|時)$|hour|stunde|heure|hora|godzina|hodina")
_PART_OF_AN_HOUR = {
    30: re.compile(r"halfh|halbe?stund|halvtim|demiheure|halfuur|30min|コマ"),
    15: re.compile(r"quarterh|^quarter$|viertelst|kvart|kwartier|quartdheure|cuartodehora|kwadrans|15min"),
}
_SETTLEMENT_PERIOD = re.compile(r"(?:settlement|trading)(?:period|interval)|^(?:sp|isp|ptu)$|時刻コ")
_END = {"end", "ending", "ends", "ended", "to", "until", "till", "bis", "ende", "til", "slut", "slutt", "he"}
_END |= {"fin", "fine", "fim", "hasta", "tot", "eind", "einde", "koniec", "konec", "stop", "loppu"}
_END_IN_ONE_WORD = re.compile(
    r"(?:hour|period|interval|time)(?:l|en|s)?(?:end|slut)"
    r"|^(?:end|eind|slutt?)(?:time|date|dat[uo]|uhr|zeit|tid|tijd)"
    r"|^paatty|^loppuaika|^do$|конец|окончани|終了|结束|종료"
)
_ENDS_IN_TITLE = re.compile(
    r"(?i)\b(?:hour|period|interval)[ -]end(?:ing)?\b(?![ :]*\d)"
    r"|\bend of (?:the |each |its )?(?:period|interval|hour)"
    r"(?!s?[ :]*\d)|\bende de[rs] \w*(?:period|intervall|viertelstunde)|(?:intervall|perioden)ende(?![ :]*\d)"
)
_PRICE = re.compile(
    r"price|preis|pris(?!m)|prix|prijs|precio|prezzo|hinta|cena|^strompr|lmp|^rrp$"
    r"|^preco|^fiyat|^hind|^kaina|цена|ціна|価格|プライス|价格|电价|가격"
)
_AUCTION = re.compile(r"spot|dayahead|intraday")
_FORECAST = re.compile(r"forecast|predict|prognos|prognoz|vorhersage|prevision|ennuste|verwacht|expected")
_IMBALANCE = re.compile(r"imbalance|ubalance|ubalanse|obalans|onbalans|ausgleichsenergie|rebap|tasesahko")
_SOLD = re.compile(
    r"(?<!un)sold|^(?:net|power)?sales?(?:volume)?$|solgt|verkauft|verkocht|myyty|netposition|(?:cleared|traded)volume"
)
_IDENTIFIER = re.compile(
    r"(?i)meter|z[äa]e?hler|måler|m[åäa]{1,2}(?:le|t)(?:punkt|sted)|\b(?:id|no|nr|ean|gsrn)\b|number|nummer|serial|account"
)
_SENT_OUT = re.compile(r"abv(?:æ|ae|e)rk|abwerk|sendout|sentout")
_DEMAND = re.compile(
    r"demand|load|bedarf|last|verbrauch|consum[op]|consomm|forbrug|forbruk|behov|forecast|vraag|verbruik"
    r"|kulutus|tarve|zapotrzeb|potreba|fabbisogno|нагрузк|потреблен|需要|負荷|负荷|수요"
)
_HEAT = re.compile(
    r"heat|warm[t]?e|waerme|therm|termic|varme|chaleur|calor|ciepł|tepl[ao]$|lammon|lampo(?!t)|тепл|熱|热"
)
_POWER = re.compile(
    r"power|elec|elek|elettr|stroo?m|sahko|^el(?:forbr|behov|last|demand|load)|электр|電力|电力"
)
_OTHER_GOODS = re.compile(
    r"gas|co2|carbon|fuel|coal|kohle|^oil|brennstoff|^(?:ttf|nbp|eua|lng)|henryhub|brent|diesel|biomass|pellet|chips"
)
_ASIDE = re.compile(
    r"temp|wind|solar|irradia|humid|weather|wetter|note|comment|remark|bemerkung|kommentar|sequence|quality"
    r"|^(pv|id|no|row|line|year|month|week|weekday|minute|duration|version|unnamed\d*)$"
)
_COP = re.compile(r"coefficientofperf|leistungszahl|arbeitszahl|varmefaktor|lampokerroin")
_RATIO = re.compile(r"efficienc|wirkungsgrad|virkningsgrad|verkningsgrad|exchangerate|wechselkurs|^exr$")
DATE_PARTS = (
    ("year", "jahr", "ar", "ano", "anno", "annee", "jaar", "vuosi", "rok", "год", "年"),
    (
        "month",
        "monat",
        "maned",
        "manad",
        "mes",
        "mese",
        "mois",
        "maand",
        "kuukausi",
        "miesiac",
        "месяц",
        "月",
    ),
    ("day", "tag", "dag", "dia", "giorno", "jour", "paiva", "dzien", "день", "日"),
)


class Guess(NamedTuple):
    """The value that a header seems to stand for, and how sure that is."""

    role: Role
    certainty: Certainty


def words_of(header: str) -> set[str]:
    plain = unicodedata.normalize("NFKD", header[:300]).encode("ascii", "ignore").decode()
    return {word.casefold() for word in _WORD.findall(plain)}


def names_time(header: str) -> bool:
    """Whether a column of numbers under this header counts time."""
    parsed = parse_header(header)
    measured = parsed.unit and (is_price_unit(parsed.unit) or demand_factor(parsed.unit))
    if measured or guess_role(header) or names_flow(header):
        return False
    return parsed.name in _SHORT_TIME or names_gas_day(header) or bool(_TIME.search(parsed.name))


def names_demand(header: str) -> bool:
    return bool(_DEMAND.search(normalise(header)))


def names_identifier(header: str) -> bool:
    return bool(_IDENTIFIER.search(header))


def names_price(header: str) -> bool:
    return bool(_PRICE.search(normalise(header)))


def names_forecast(header: str) -> bool:
    return bool(_FORECAST.search(normalise(header)))


def names_imbalance(header: str) -> bool:
    return bool(_IMBALANCE.search(normalise(header)))


def names_sale(header: str) -> bool:
    """Whether it is a volume that was sold, and not of heat or fuel."""
    parsed = parse_header(header)
    of_others = any(words.search(parsed.name) for words in (_HEAT, _OTHER_GOODS, _PRICE))
    return bool(_SOLD.search(parsed.name)) and not of_others and not is_price_unit(parsed.unit)


def names_flow(header: str) -> bool:
    """Whether it has any word for a demand, for heat or for power."""
    return any(words.search(parse_header(header).name) for words in (_DEMAND, _HEAT, _POWER))


def names_power_market(text: str) -> bool:
    """Whether it is a word for the power market, as before the dot in `Spot.price`."""
    return bool(re.fullmatch(r"(el)?spot|dayahead|intraday|el|elec\w*|power|strom", normalise(text)))


def names_gas_day(header: str) -> bool:
    return bool(
        re.search(
            r"gas(?:day|tag|dag|d[øo]gn|dygn|date)|gaziere|kaasupaiva|(?:dia|giorno)(?:de)?gas",
            normalise(header),
        )
    )


def names_hours(header: str) -> bool:
    parsed = parse_header(header)
    return bool(_HOUR.search(parsed.name) or (parsed.unit and conversion_factor(parsed.unit, "h") == 1))


def minutes_named(header: str) -> int | None:
    """The length of the periods that a column numbers, where its header gives a part of an hour."""
    name = parse_header(header).name
    return next((minutes for minutes, words in _PART_OF_AN_HOUR.items() if words.search(name)), None)


def names_settlement_period(header: str) -> bool:
    """Such periods are seldom hours, so 24 of them need not be a day."""
    return bool(_SETTLEMENT_PERIOD.search(normalise(header)))


def says_times_end(title: str) -> bool:
    """As `Timestamps mark the end of each interval` does, and `Report for the period ending May` does not."""
    lines = (line.casefold() for line in title.split("\n") if _ENDS_IN_TITLE.search(line))
    return any(
        re.search("time|zeit|hour|value|wert", line) and not re.search("start|begin|anfang", line)
        for line in lines
    )


def names_end(header: str) -> bool:
    words = words_of(header)
    ends = words & _END or _END_IN_ONE_WORD.search(parse_header(header).name)
    # So the Australian market heads its ends. In Britain, "Settlement Date" is a plain day.
    return bool(ends or header == "SETTLEMENTDATE") and not words & {
        "from",
        "von",
        "fra",
        "start",
        "van",
        "desde",
    }


def names_cop(header: str) -> bool:
    """Before a slash, COP is the Colombian peso."""
    worded = words_of(header) & {"cop", "scop"} and not re.search("COP ?/", header)
    return bool(worded or _COP.search(normalise(header)))


def names_ratio(header: str) -> bool:
    """A COP, an efficiency or an exchange rate, which cannot be a demand or a price."""
    parsed = parse_header(header)
    measured = parsed.unit and (conversion_factor(parsed.unit, "¤/MWh") or demand_factor(parsed.unit))
    return not measured and (names_cop(header) or bool(_RATIO.search(parsed.name)))


def is_aside(header: str) -> bool:
    """Whether the column is plainly about something else, such as the weather or the price of gas."""
    name = parse_header(header).name
    if _OTHER_GOODS.search(name) or "°" in header or names_ratio(header):
        return True
    is_number = re.search(r"(?i)[ _](?:id|no\.?|nr\.?|number)$|nummer$", header)
    return bool(is_number or (_ASIDE.search(name) and not _DEMAND.search(name))) or names_time(header)


def is_price_unit(unit: str) -> bool:
    return bool(unit) and bool(conversion_factor(unit, "¤/MWh") or currency_in(unit))


def demand_factor(unit: str) -> tuple[float, bool] | None:
    """The factor to MW or MWh, and whether it is the latter: energy in each period."""
    for target in ("MW", "MWh"):
        if factor := conversion_factor(unit, target):
            return factor, target == "MWh"
    return None


def guess_role(header: str, title_unit: str = "") -> Guess | None:
    """`clear` says both what and that it is a demand or a price; `likely` says only one of them."""
    parsed = parse_header(header)
    name, words = parsed.name, words_of(header)
    for role in ROLES:
        if name == normalise(role):
            return Guess(role, "exact")
    if _OTHER_GOODS.search(name):
        return None
    heat = bool(_HEAT.search(name) or words & {"th", "dh"} or normalise(parsed.unit).endswith("wth"))
    power = bool(_POWER.search(name) or words & {"el"})
    megawatts = parsed.unit and demand_factor(parsed.unit)  # As in "Day-ahead load forecast [MW]".
    auction = _AUCTION.search(name) and not (megawatts or _DEMAND.search(name))
    if auction or _PRICE.search(name) or is_price_unit(parsed.unit or title_unit):
        return None if heat else Guess("price", "clear" if _PRICE.search(name) else "likely")
    if _DEMAND.search(name) and heat != power:
        return Guess("heat_demand" if heat else "power_demand", "clear")
    if heat and not power and _SENT_OUT.search(name):
        return Guess("heat_demand", "likely")
    closest = max(ROLES, key=lambda role: likeness(name, normalise(role)))
    if likeness(name, normalise(closest)) >= 0.78:
        return Guess(closest, "misspelt")
    symbol = re.match(r"[PQ](?![A-Za-z])", header) if parsed.unit else None
    if name in ("heat", "warme", "varme") or (symbol and symbol[0] == "Q" and demand_factor(parsed.unit)):
        return Guess("heat_demand", "likely")
    if name == "power" or re.search("netzlast|totalload", name) or (symbol and demand_factor(parsed.unit)):
        return Guess("power_demand", "likely")
    return None
