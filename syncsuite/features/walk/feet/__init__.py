"""Walking from a sensor on one foot or on each, and the same details from foot markers."""
