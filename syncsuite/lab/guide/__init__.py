"""The guided visit. `guide` has its course, and `seams` what a rehearsal stands in for."""
