"""The Results tab: planned against actual, and the backtest."""
