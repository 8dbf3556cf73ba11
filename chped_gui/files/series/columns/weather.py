"""Outdoor temperature, wind and sun in a series: their headers, their units, and what values can be true."""

import re
import unicodedata

from chped_gui.files.series.columns.vocabulary import Guess, demand_factor
from chped_gui.files.tables.headers import normalise, parse_header

WEATHER_UNITS = {"temperature": "°C", "wind": "m/s", "sun": "W/m²"}
USUAL_WEATHER_UNITS = {
    "temperature": ["°C", "°F", "K"],
    "wind": ["m/s", "km/h", "kn", "mph"],
    "sun": ["W/m²", "Wh/m²"],
}
POSSIBLE = {"temperature": (-90.0, 60.0), "wind": (0.0, 95.0), "sun": (-50.0, 1600.0)}
"""What has been measured on Earth. A pyranometer reads a little below 0 at night."""

_OUTDOORS = (
    r"air|luft|outdoor|outside|ambient|external|exterior|exterieure?|ude|ute|aussen|buiten|ulko|ilman|drybulb"
)
_PLAIN = r"(?:average|avg|mean|hourly|forecast|actual|measured)?"
_NAMES = {
    "temperature": (
        rf"(?:{_OUTDOORS})(?:temp|lampotila)|temp[a-z]*(?:2m|{_OUTDOORS}|(?:out|ext|amb)$)|drybulb$"
        r"|^(?:t2m|tttu|tt10|ttt|tamb|toutdoor)$",
        rf"^{_PLAIN}(?:temp(?:erat(?:ure?|ura|uur))?|lampotila){_PLAIN}$",
    ),
    "wind": (
        r"wind(?:speed|spd|geschw[a-z]*|snelheid)(?!\d)|wind(?:speed)?10m|vind(?:hastighe[dt]|styrke)|tuulennopeus"
        r"|vitesse(?:du)?vent|^(?:ff|ff10|ws10m)$",
        rf"^{_PLAIN}(?:wind|vind|wspd|tuuli){_PLAIN}$",
    ),
    "sun": (
        r"shortwaveradiation|global(?:horizontal|solar)?(?:ir)?radia|globalstr|solar(?:ir)?radia|solindstr"
        r"|kokonaissateily|^(?:ghi|rad1h|fglberg|gs10|radiaglob)$",
        rf"^{_PLAIN}(?:sun|irradiance|irradiation|radiation){_PLAIN}$",
    ),
}
"""For each, the headers that say it clearly, and those that probably do."""
_NOT_THE_MEAN = re.compile(
    r"max|m(?<!ter)in(?!ute)|lowest|highest|dew|apparent|feels|wet|soil|gust|direction|richtung|percentile|sum"
    r"|anomaly|spread|previous|quality|indoor|supply|intake|charge|exhaust"
)
_ASIDES = re.compile(
    r"(?i)(?:_(?:dmi|knmi|metno|ecmwf|icon|gfs|gem|ukmo|jma|kma|bom|cma|meteo\w+|italia))_.*"
)
_UNITS = {
    "temperature": {
        "c|celsius|cel|centigrade": (1.0, 0.0),
        "f|fahrenheit": (5 / 9, -160 / 9),
        "k|kelvin": (1.0, -273.15),
    },
    "wind": {
        "ms|ms1|mps|msec|m(?:eter|etre)s?(?:per)?se[ck](?:ond|und)": (1.0, 0.0),
        "kmh|kmh1|kph|kmt|kmph": (1 / 3.6, 0.0),
        "kn|kts?|knots?": (1852 / 3600, 0.0),
        "mph": (0.44704, 0.0),
    },
    "sun": {"wm2|wattperkvadratmeter": (1.0, 0.0), "kwm2": (1000.0, 0.0)},
}
_SUN_SUMS = {"whm2": 1.0, "kwhm2": 1e3, "jm2": 1 / 3600, "kjm2": 1 / 3.6, "mjm2": 1e3 / 3.6, "jcm2": 10 / 3.6}
_LAST_UNIT = re.compile(
    r"(?i)(.+?)(?:[ _,]+(?:in[ _])?|(?=[°º℃℉])|(?-i:(?<=[a-z])(?=[A-Z])))"
    r"((?:deg(?:rees?)?[ _]?|[°º] ?)?[a-z℃℉]{1,10}(?:[/_ ](?:[hs]|c?m\^?[2²]))?2?)"
)
_NINES = re.compile(r"-?9{2,}(?:\.9+|\.0)?|-32768\.0")


def weather_unit(unit: str, name: str) -> tuple[float, bool, float] | None:
    """The factor to the value's own unit, whether it is a sum over each period, and what is added then."""
    plain = normalise(unicodedata.normalize("NFKC", unit.replace("º", "")))
    plain = re.sub(r"^(?:deg(?:rees?)?|grad(?:er)?|o)(?=[cfk])", "", plain)
    if name == "sun" and plain in _SUN_SUMS:
        return _SUN_SUMS[plain], True, 0.0
    found = next((terms for units, terms in _UNITS[name].items() if re.fullmatch(units, plain)), None)
    return (found[0], False, found[1]) if found else None


def weather_header(header: str, name: str) -> tuple[str, str]:
    """Its words and its unit, which may be the last of them: `temp_f`, `Wind km/h`."""
    header = unicodedata.normalize("NFKC", header[:300].replace("º", "°")).replace("m2", "m²")
    bracketed = re.fullmatch(r"(.*?)[(\[]([^()\[\]]*)[)\]](.*)", header)
    if bracketed and weather_unit(bracketed[2], name):
        return bracketed[1] + bracketed[3], bracketed[2]
    last = _LAST_UNIT.fullmatch(header)
    if last and weather_unit(last[2], name):
        return last[1], last[2]
    return (bracketed[1] + bracketed[3], parse_header(header).unit) if bracketed else (header, "")


def guess_weather(header: str, unit: str) -> Guess | None:
    """None for a wind in MW, a supply temperature, a day's highest, and the like."""
    for name, (clear, likely) in _NAMES.items():
        words, own = weather_header(header, name)
        words, stated = normalise(_ASIDES.sub("", words)), own or unit
        if stated and not weather_unit(stated, name) and (demand_factor(stated) or stated in "%°"):
            continue
        if re.search(clear, words) and not _NOT_THE_MEAN.search(words):
            return Guess(name, "clear")
        if re.search(likely, words) or (words == "f" and name == "wind" and stated == "m/s"):
            return Guess(name, "likely")
    return None


def stands_for_missing(value: float, name: str) -> bool:
    """Whether it is a mark such as −999 or 99.9, which no weather reaches."""
    low, high = POSSIBLE[name]
    return not low <= value <= high and bool(_NINES.fullmatch(repr(value)))


def looks_back(header: str) -> bool:
    """Whether its service gives the sun of the period before each time, as Open-Meteo and DWD do."""
    return bool(re.match(r"shortwave_radiation(?!_instant)|Rad1h", header))
