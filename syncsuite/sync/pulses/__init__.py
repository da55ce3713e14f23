"""Reading the pulse code, from the vibration of the master phone or from a TTL channel."""
