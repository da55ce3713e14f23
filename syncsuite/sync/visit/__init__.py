"""A whole visit: every device on one clock, and every capture placed, named and judged."""
