"""What a run remembers, so that the next one redoes only what has changed.

Nothing here is a result or a stored format. What cannot be read or vouched for is done again.
"""
