"""The 30-second chair stand and the five-times sit-to-stand."""
