"""The signal features of a long walk, the same from a phone and from a cluster of markers."""
