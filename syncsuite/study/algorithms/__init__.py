"""A lab's own algorithms, as functions or as tables, scored like devices. See docs/algorithms.md.

`prepare` checks them before any work, and gives each visit its share. `Scorer` runs that share.
"""
