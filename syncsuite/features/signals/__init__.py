"""What all tests use: a sensor's motion, markers, plates, and spans of time."""
