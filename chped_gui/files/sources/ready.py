"""Sources for well-known services, from a place or a bidding zone."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from chped_gui.model.errors import InputError
from chped_gui.plant.sources import Source

_ENERGINET_AREAS = ("DK1", "DK2", "DE", "NO2", "SE3", "SE4")
_EIC_CODES = {
    "AT": "10YAT-APG------L",
    "BE": "10YBE----------2",
    "CH": "10YCH-SWISSGRIDZ",
    "CZ": "10YCZ-CEPS-----N",
    "DE-LU": "10Y1001A1001A82H",
    "DK1": "10YDK-1--------W",
    "DK2": "10YDK-2--------M",
    "EE": "10Y1001A1001A39I",
    "FI": "10YFI-1--------U",
    "FR": "10YFR-RTE------C",
    "LT": "10YLT-1001A0008Q",
    "LV": "10YLV-1001A00074",
    "NL": "10YNL----------L",
    "NO1": "10YNO-1--------2",
    "NO2": "10YNO-2--------T",
    "PL": "10YPL-AREA-----S",
    "SE1": "10Y1001A1001A44P",
    "SE2": "10Y1001A1001A45N",
    "SE3": "10Y1001A1001A46L",
    "SE4": "10Y1001A1001A47J",
}
_WITH_TWO_AUCTIONS = (_EIC_CODES["AT"], _EIC_CODES["DE-LU"])
"""The first of their sequences is the coupled day-ahead auction."""


@dataclass(frozen=True)
class Service:
    """A service, what it gives, and the one thing that it must be told."""

    name: str
    gives: str
    asks: str
    example: str
    terms: str
    address: Callable[[str], str | None]
    forecast: bool = False

    def source(self, place: str) -> Source:
        if (url := self.address(place.strip().upper())) is None:
            raise InputError(
                f"{self.name} cannot use {place[:60]!r}. Give {self.asks}, such as {self.example}."
            )
        return Source(name=self.name, url=url, forecast=self.forecast)


def _open_meteo(place: str) -> str | None:
    found = re.fullmatch(r"(-?\d{1,2}(?:\.\d+)?)[,; ]+(-?\d{1,3}(?:\.\d+)?)", place)
    if not found or abs(float(found[1])) > 90 or abs(float(found[2])) > 180:
        return None
    return (
        f"https://api.open-meteo.com/v1/forecast?latitude={found[1]}&longitude={found[2]}"
        "&hourly=temperature_2m,wind_speed_10m,shortwave_radiation&wind_speed_unit=ms&timezone=GMT"
        "&start_date={from}&end_date={until}"
    )


def _energinet(area: str) -> str | None:
    if area not in _ENERGINET_AREAS:
        return None
    return (
        "https://api.energidataservice.dk/dataset/DayAheadPrices?start={from}&end={until}"
        f'&filter={{"PriceArea":["{area}"]}}&limit=0'
    )


def _energy_charts(zone: str) -> str | None:
    if not re.fullmatch(r"[A-Z]{2}[A-Z0-9-]{0,16}", zone):
        return None
    zone = f"IT-{zone[3:].title()}" if zone.startswith("IT-") else zone
    return f"https://api.energy-charts.info/price?bzn={zone}&start={{from}}&end={{until}}"


def _entsoe(zone: str) -> str | None:
    code = _EIC_CODES.get(zone, zone)
    if not re.fullmatch(r"\d\dY[A-Z0-9-]{13}", code):
        return None
    sequence = (
        "&classificationSequence_AttributeInstanceComponent.position=1" if code in _WITH_TWO_AUCTIONS else ""
    )
    return (
        f"https://web-api.tp.entsoe.eu/api?documentType=A44&in_Domain={code}&out_Domain={code}"
        f"&contract_MarketAgreement.type=A01{sequence}"
        "&periodStart={from:%Y%m%d}0000&periodEnd={until:%Y%m%d}0000&securityToken={token}"
    )


_PRICES = "day-ahead prices"
SERVICES = (
    Service(
        "Open-Meteo",
        "temperature, wind and sun",
        "latitude and longitude",
        "56.16,10.20",
        "Free for non-commercial use only.",
        _open_meteo,
        forecast=True,
    ),
    Service("Energinet", _PRICES, f"one of {', '.join(_ENERGINET_AREAS)}", "DK1", "Free.", _energinet),
    Service(
        "Energy-Charts", _PRICES, "a bidding zone", "DE-LU", "See its licence for your zone.", _energy_charts
    ),
    Service("ENTSO-E", _PRICES, "a bidding zone or its EIC code", "FI", "It needs a token.", _entsoe),
)


def ready_source(service: str, place: str) -> Source:
    for known in SERVICES:
        if known.name.casefold() == service.strip().casefold():
            return known.source(place)
    raise InputError(f"{service[:60]!r} is not a known service. Use {', '.join(s.name for s in SERVICES)}.")
