"""Comparing two movements: the peaks of their correlation, and why one of them is trusted."""
