"""Any valid case of format 2. Plain values come from the declarations, so a new field is drawn at once."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

from hypothesis import assume
from hypothesis import strategies as st

from chped_gui.equipment.demand import Demand, Network
from chped_gui.equipment.fuel import Fuel
from chped_gui.equipment.heat_pump import HeatPump
from chped_gui.equipment.market import Market
from chped_gui.equipment.pipe import Pipe
from chped_gui.equipment.quota import Quota
from chped_gui.equipment.storage import Storage
from chped_gui.equipment.units import UNIT_TYPES
from chped_gui.model.calendar import Rule
from chped_gui.model.fields import declared
from chped_gui.model.geometry import LoadPoint
from chped_gui.model.timetable import Timetable
from chped_gui.plant.case import Case
from chped_gui.plant.checks import check_case
from chped_gui.plant.varying import Names
from tests.strategies import labels, names, numbers, regions

ZONES = [None, UTC, timezone(timedelta(hours=5, minutes=30)), ZoneInfo("Europe/Copenhagen")]
_NOT_ALONE = ("efficiency", "fuel_use", "cold_start_cost", "cold_after_h", "final_max_mwh", "f")
"""These are valid only beside certain others."""


def field_of(record_type, key):
    return next(info for info in declared(record_type) if info.key == key)


@st.composite
def records(draw, record_type, **given):
    """With some of its numbers, flags and choices."""
    values = {}
    for info in declared(record_type):
        if info.key in (*given, *_NOT_ALONE) or not (info.required or draw(st.booleans())):
            continue
        if info.kind == "number":
            values[info.key] = draw(
                numbers(-1e9 if info.minimum is None else info.minimum, info.maximum or 1e9)
            )
        elif info.kind in ("flag", "choice"):
            values[info.key] = draw(st.sampled_from(info.choices or (True, False)))
        elif info.kind == "record":
            values[info.key] = draw(records(info.types[0]))
    values |= given
    for info in declared(record_type):
        if (
            info.key in values and values[info.key] > values.get(info.at_most, 1e12)
            if info.at_most
            else False
        ):
            del values[info.key]
    return record_type(**values)


@st.composite
def ways(draw, record_type, kind, fuels):
    """The limits and the fuel of a unit or a mode, in any of the forms that they can take."""
    low, high = sorted(draw(st.lists(numbers(1, 1000), min_size=2, max_size=2, unique_by=round)))
    limits = {f"{kind[0]}_min": low, f"{kind[0]}_max": high} if kind != "chp" else {"region": draw(regions())}
    form = draw(st.sampled_from(["none", "efficiency", "fuel_use", "load_points"]))
    if form == "none":
        return limits
    if form == "load_points":
        points = [
            LoadPoint(x * (kind != "heat"), x * (kind != "power"), draw(numbers(0))) for x in (low, high)
        ]
        limits = dict.fromkeys(limits, () if kind == "chp" else None)
        value = tuple(points[draw(st.integers(0, 1)) :])
    else:
        value = draw(
            numbers(0.01, 10) if form == "efficiency" else records(field_of(record_type, form).types[0])
        )
    return limits | {"fuel": draw(st.sampled_from(fuels)), form: value}


@st.composite
def units(draw, name, fuels, network):
    kind, unit_type = draw(st.sampled_from(list(UNIT_TYPES.items())))
    (mode_type,) = field_of(unit_type, "modes").types
    modes = [
        draw(records(mode_type, name=mode, **draw(ways(mode_type, kind, fuels))))
        for mode in draw(st.lists(names, max_size=2, unique_by=str.strip))
    ]
    own = draw(ways(unit_type, kind, fuels))
    if modes:
        own = {key: field_of(unit_type, key).default for key in own}
    return draw(records(unit_type, name=name, network=draw(network), modes=modes, **own))


@st.composite
def timetables(draw, columns):
    zone = draw(st.sampled_from(ZONES))
    time = datetime(2026, 10, 24, 23, tzinfo=UTC) + timedelta(seconds=draw(st.sampled_from([0, 90, 10**7])))
    hours = draw(st.lists(st.sampled_from([1.0, 0.25, 1 / 3, 24.0]), min_size=1, max_size=5))
    times = []
    for length in hours:
        times.append(time.astimezone(zone) if zone else time.replace(tzinfo=None))
        time += timedelta(hours=length)
    column = st.tuples(*[numbers()] * len(hours))
    return Timetable(times, hours, draw(st.dictionaries(columns, column, max_size=3)), draw(st.text()))


@st.composite
def rules(draw, varying):
    start = draw(st.none() | st.just(datetime(2026, 1, 16, 8, tzinfo=draw(st.sampled_from(ZONES[:3])))))
    return Rule(
        set=varying.name,
        value=draw(st.booleans())
        if varying.info.kind == "flag"
        else float(varying.value or varying.info.minimum or 0),
        from_=start,
        until=draw(st.none() | st.just(datetime(2028, 2, 1, 0, 0, 30))),
        months=[*map(float, draw(st.lists(st.integers(1, 12), max_size=3)))],
        weekdays=[*map(float, draw(st.lists(st.integers(1, 7), max_size=3)))],
        hours=draw(st.sampled_from([(), (22.0, 6.0), (0.0, 24.0), (7.125, 8 + 1 / 3)])),
    )


@st.composite
def later_cases(draw):
    unique = st.lists(
        names.filter(lambda name: name.strip() != "power"), min_size=9, max_size=9, unique_by=str.strip
    )
    fuel, network, pump, tank, pipe, quota, *unit_names = draw(unique)
    either = st.sampled_from(["main", network])
    counted = st.lists(st.sampled_from([pump, *unit_names]), max_size=3, unique=True)
    case = draw(
        records(
            Case,
            name=draw(labels),
            currency=draw(st.sampled_from(["$", "€", "DKK"]) | labels),
            demand=draw(records(Demand)),
            fuels=[draw(records(Fuel, name=fuel))],
            networks=[draw(records(Network, name=network))],
            units=[draw(units(name, [fuel, network, "main"], either)) for name in unit_names],
            losses=None,
            storages=[draw(records(Storage, name=tank, network=draw(either | st.just("power"))))],
            heat_pumps=[draw(records(HeatPump, name=pump, source=draw(st.sampled_from([None, network]))))],
            pipes=[draw(records(Pipe, name=pipe, from_="main", to=network))],
            market=draw(records(Market)),
            quotas=[draw(records(Quota, name=quota, names=draw(counted)))],
            plan=draw(st.text()),
        )
    )
    varying = st.sampled_from(Names(case).all)
    case = replace(
        case,
        calendar=draw(st.lists(varying.flatmap(rules), max_size=2)),
        timetable=draw(st.none() | timetables(varying.map(lambda each: each.name))),
    )
    assume(all(finding.severity != "error" for finding in check_case(case)))
    return case
