"""The features of the chair stands."""

from syncsuite.features.catalogue.feature import Feature

FEATURES: tuple[Feature, ...] = ()
