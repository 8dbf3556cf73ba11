"""How large should the tank and the heat pump be? From a DataFrame to a table of results."""

import numpy as np
import pandas as pd

from chped_gui import compare, load_case

times = pd.date_range("2026-02-02", periods=24, freq="h", tz="Europe/Copenhagen")
wave = np.sin(times.hour / 24 * 2 * np.pi)
series = pd.DataFrame({"heat_demand": 20 + 3 * wave, "price": 90 - 60 * wave}, index=times)
sizes = {"Tank.scale": [0.1, 1], "Heat pump.h_max": [5, 10]}
table = compare(load_case("engine-town"), series, vary=sizes).to_pandas()
print(table["cost"].unstack().round())
