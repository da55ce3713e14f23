"""Walking from a sensor on the trunk."""
