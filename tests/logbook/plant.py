"""A plant small enough to plan by hand.

The engine costs 100 an hour and gives 2 MW and 2 MWth; the boiler's heat costs 20. So it pays above 30.
"""

from datetime import datetime, timedelta

from chped_gui import Case, ChpUnit, Demand, Fuel, HeatUnit, Initial, Market, Storage


def plant(*, tank=True, **changes):
    engine = ChpUnit(
        name="Engine",
        fuel="Gas",
        load_points=[{"p": 2, "h": 2, "fuel": 5}],
        can_stop=True,
        initial=Initial(on=False),
    )
    store = Storage(name="Tank", capacity_mwh=40, charge_mw=4, discharge_mw=4, initial_mwh=20)
    parts = {
        "currency": "EUR",
        "timezone": "Europe/Copenhagen",
        "demand": Demand(power=0, heat=0),
        "fuels": [Fuel(name="Gas", price=20)],
        "units": [
            engine,
            HeatUnit(name="Boiler", fuel="Gas", efficiency=1, h_min=0, h_max=10, can_stop=True),
        ],
        "storages": [store] if tank else [],
        "market": Market(sell_mw=5, buy_mw=5, imbalance_fee=10),
    }
    return Case(**parts | changes)


def write(path, start, columns, minutes=60):
    """A CSV file with a row a period."""
    first = datetime.fromisoformat(start)
    rows = [
        ",".join([(first + timedelta(minutes=minutes * k)).isoformat(" ", "minutes"), *map(str, values)])
        for k, values in enumerate(zip(*columns.values(), strict=True))
    ]
    with open(path, "w", encoding="utf-8") as file:  # noqa: PTH123
        file.write("\n".join([",".join(["time", *columns]), *rows]) + "\n")
    return path
