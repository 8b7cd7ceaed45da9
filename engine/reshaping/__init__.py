"""Give a repeating sheet another overall form, or any number of units in the same one."""
