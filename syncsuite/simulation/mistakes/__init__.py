"""The mistakes that labs make, planted in a simulated visit."""
