"""Quiet standing: each system's sway, its ratios, and how two systems' measures relate."""
