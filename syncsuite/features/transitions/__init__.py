"""Getting up and sitting down, as a trunk, a thigh or the reference shows them."""
