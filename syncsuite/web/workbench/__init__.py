"""From a folder to a reviewed report, for the one person at this computer."""
