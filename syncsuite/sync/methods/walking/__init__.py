"""The walking method: sensors at any two sites of one body feel the same irregularities."""

from syncsuite.sync.methods.walking.declared import contradiction
from syncsuite.sync.methods.walking.placing import shared_walking

__all__ = ["contradiction", "shared_walking"]
