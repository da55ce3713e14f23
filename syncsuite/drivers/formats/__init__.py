"""One module for each file format. To add one, write it and list it in its group's `DRIVERS`."""

from syncsuite.drivers.driver import Driver
from syncsuite.drivers.formats import arrays, imus, phones, references, table, typed

#: Asked in this order. The plain table takes any text, so it comes last.
DRIVERS: tuple[Driver, ...] = (
    *references.DRIVERS,
    *imus.DRIVERS,
    *phones.DRIVERS,
    arrays,
    typed,
    table,
)
