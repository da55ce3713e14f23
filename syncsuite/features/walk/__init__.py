"""Walking: contacts and strides from each site and from the reference, and their measures."""
