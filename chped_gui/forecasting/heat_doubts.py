"""What looks wrong in the latest readings and the weather that a heat forecast rests on."""

from collections.abc import Iterator
from datetime import UTC, datetime

import numpy as np

from chped_gui.forecasting.heat_errors import LATEST_H
from chped_gui.forecasting.hourly import HourlyData
from chped_gui.model.words import amount_text, counted

_FAR_ABOVE, _FAR_BELOW = 5, 20
_LEAST_DAYS = 3
_TEMPERATURE_JUMP = 15.0
"""°C from one hour to the next."""


def doubts_about(data: HourlyData, origin: int, count: int) -> Iterator[str]:
    """For a forecast of `count` hours from the hour `origin`, which follows the last reading."""

    def label(hour: int) -> str:
        return f"{datetime.fromtimestamp(int(data.clock[hour]), UTC):%Y-%m-%d %H:%M}"

    measured = np.flatnonzero(data.trust[:origin])[-LATEST_H:]
    size = np.abs(data.load[measured])
    days = size[size.size % 24 :].reshape(-1, 24)
    if len(days) >= _LEAST_DAYS and (peak := float(np.median(days.max(axis=1)))):
        usual = f"its usual peak of {amount_text(peak)}"
        if (high := measured[size > _FAR_ABOVE * peak]).size:
            yield (
                f"the meter reads up to {amount_text(size.max())} for {counted(high.size, 'hour')} from "
                f"{label(high[0])}, far above {usual}. Check it and its unit: the past error counts them."
            )
        elif 0 < days[-1].max() < peak / _FAR_BELOW:
            yield f"the meter's last day is far below {usual}. Check it and its unit."
    if data.trust[origin - 1] < 1:
        since = np.flatnonzero(np.append(True, data.trust[:origin] == 1))[-1]
        yield f"the meter seems stuck since {label(since)}, so its readings from then on hardly count."
    if "temperature" in data.weather:
        hours = np.arange(max(origin - 48, 1), min(origin + count, data.starts.size))
        hours = hours[data.has_temperature[hours] & data.has_temperature[hours - 1]]
        temperature = data.weather["temperature"]
        for hour in hours[np.abs(temperature[hours] - temperature[hours - 1]) > _TEMPERATURE_JUMP][:1]:
            yield (
                f"the temperature jumps from {temperature[hour - 1]:.0f} to {temperature[hour]:.0f} °C at "
                f"{label(hour)}. Check the weather's unit and place."
            )
