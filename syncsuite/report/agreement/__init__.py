"""The statistics of one comparison as blocks, and the report of any table of pairs."""
