"""The Timed Up and Go."""
