"""The board that drives the vibration motor, and the capture messages of Vicon and Qualisys."""

from syncsuite.lab.motor.board import Board, Sent
from syncsuite.lab.motor.ports import Port, find_port, list_ports

__all__ = ["Board", "Port", "Sent", "find_port", "list_ports"]
