import sys

# The search for doctests imports every module, and dbus-fast is installed on Linux only.
collect_ignore = [] if sys.platform == "linux" else ["bluez.py"]
