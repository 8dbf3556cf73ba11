"""Bids, their clearing and backtests: functions of what is known at one moment."""
