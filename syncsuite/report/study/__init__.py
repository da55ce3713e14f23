"""The report of a whole study, as a list of small sections. `layout` has their order."""
