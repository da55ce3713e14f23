"""The live half: the vibration motor, BLE sensors and a guided visit."""
