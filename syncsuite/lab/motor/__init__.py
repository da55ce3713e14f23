"""The board that drives the vibration motor, and the capture messages of Vicon and Qualisys."""
