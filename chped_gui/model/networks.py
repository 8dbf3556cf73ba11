"""The two networks that every plant has. Any other is data."""

POWER = "power"
MAIN = "main"

FEASIBLE_MW = 1e-6
"""An answer may miss no balance, limit, zone or region by more than this."""


def flow_unit(network: str) -> str:
    return "MW" if network == POWER else "MWth"


def balance_name(network: str) -> str:
    if network in (POWER, MAIN):
        return "the power balance" if network == POWER else "the heat balance"
    return f"the heat balance of {network}"
