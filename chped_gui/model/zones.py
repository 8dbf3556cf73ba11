"""Time zones by their names."""

from datetime import tzinfo
from difflib import get_close_matches
from functools import cache
from zoneinfo import ZoneInfo, available_timezones


@cache
def zone_names() -> dict[str, str]:
    """Every zone's name, by its lower-case form."""
    return {name.casefold(): name for name in sorted(available_timezones() - {"localtime", "Factory"})}


@cache
def find_zone(name: str) -> tzinfo | None:
    """The zone of a name such as Europe/Berlin, in any letter case."""
    proper = zone_names().get(name.strip().casefold().replace(" ", "_"))
    return ZoneInfo(proper) if proper else None


def nearest_zone(name: str) -> str:
    """The name to offer for one that is not known."""
    cities = {lower.rpartition("/")[2]: proper for lower, proper in zone_names().items()}
    near = get_close_matches(name.casefold().rpartition("/")[2][:40], cities, 1, 0.75)
    return cities[near[0]] if near else "Europe/Berlin"
