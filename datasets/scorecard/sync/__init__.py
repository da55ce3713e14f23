"""Lags, clocks and pulse codes."""
