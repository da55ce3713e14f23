"""The features of the head's path."""

from syncsuite.features.catalogue.feature import Feature

FEATURES: tuple[Feature, ...] = ()
