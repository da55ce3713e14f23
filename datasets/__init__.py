"""Public data sets, and the scorecard of syncsuite on them. This is no part of the package."""
