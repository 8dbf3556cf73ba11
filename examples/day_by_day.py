"""Plan ahead, run one day, and plan again from the tank's measured level."""

from chped_gui import load_case, roll_on, schedule

plan = schedule(load_case("engine-town"))
print(plan)
tuesday = roll_on(plan, "2026-01-13 00:00", measured={"Tank.initial_mwh": 41})
table = schedule(tuesday).to_pandas()
print(table[["cost", "Engine 1 power_mw"]].resample("D").sum().round())
