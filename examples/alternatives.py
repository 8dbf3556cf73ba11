"""Would a battery or a larger heat pump pay? One day shows how; a decision needs a year's series."""

from dataclasses import replace

from chped_gui import Alternative, Storage, compare, load_case, save_case

battery = Storage(name="Battery", network="power", capacity_mwh=4, charge_mw=2, discharge_mw=2)
alternatives = [
    Alternative(name="A battery", add={"storages": [battery]}, investment=1_000_000, years=12),
    Alternative(name="Twice the pump", set={"Heat pump.scale": 2}, investment=3_500_000, years=20),
]
case = replace(load_case("engine-town"), alternatives=alternatives, discount_rate=0.06)
print(compare(case, case.timetable.part(0, 24)))
save_case(case, "town.json")  # `chped compare town.json --report board.pdf` draws the board's page.
