"""The features of the Timed Up and Go."""

from syncsuite.features.catalogue.feature import Feature

FEATURES: tuple[Feature, ...] = ()
