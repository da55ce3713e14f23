"""Aligned trials for other programs, from sessions alone: as a DataFrame, CSV, C3D and BIDS."""
