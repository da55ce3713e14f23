"""What a person needs to look at a study's trials: the queue, the signals, and the values."""
