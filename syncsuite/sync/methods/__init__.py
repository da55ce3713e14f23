"""The three ways to a lag: by perturbation, by acceleration and by force."""
