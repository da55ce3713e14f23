"""Drafting a study file from what a lab's folder holds."""
