"""Looking at a study before it is run, or even valid, and completing it."""
