"""From the movements that two devices shared to the offset, drift and jumps of a clock."""
