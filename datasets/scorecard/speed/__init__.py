"""Times and memory. They depend on the computer, so measure them on an idle one."""
