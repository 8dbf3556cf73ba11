"""Optimal costs in $/h, from SCIP or the literature; see docs/methods.md."""

OPTIMA = {
    "4-unit": 9257.0750,
    "5-unit": 13672.8341,
    "7-unit": 10094.2040,
    "13-unit-power-only": 17963.8292,
    "24-unit": 57825.4365,
    "40-unit-power-only": 121412.5355,
    "48-unit": 115611.7369,
    "96-unit": 231204.3971,
    "192-unit": 462393.5113,
}
PAPER_7_UNIT = 10094.2177
