"""A plant built in code, dispatched for one hour with a proof, and the answer checked again."""

from chped_gui import Case, ChpUnit, Demand, HeatUnit, PowerUnit, evaluate, solve

region = [{"h": 0, "p": 40}, {"h": 60, "p": 30}, {"h": 90, "p": 100}, {"h": 0, "p": 120}]
case = Case(
    demand=Demand(power=150, heat=80),
    units=[
        PowerUnit(name="Turbine", p_min=10, p_max=100, cost={"b": 45, "c": 0.02}),
        ChpUnit(name="CHP", region=region, cost={"a": 400, "b": 30, "c": 0.04, "r": 5}),
        HeatUnit(name="Boiler", h_min=0, h_max=100, cost={"b": 25}),
    ],
)
result = solve(case)
print(f"{result.cost:,.2f} $/h, {result.verdict}")
for unit, power, heat in zip(case.units, result.dispatch.power, result.dispatch.heat, strict=True):
    print(f"{unit.name:8} {power:6.1f} MW {heat:6.1f} MWth")
print("Feasible:", evaluate(case, result.dispatch).feasible)
