"""Simulated BLE sensors, for the recorder's tests and its ten-minute measurement."""
