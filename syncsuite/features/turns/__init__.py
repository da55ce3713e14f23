"""Turns, for the U-turn test and the Timed Up and Go."""
