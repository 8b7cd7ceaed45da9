"""Collisions, and solids to print: the sculpture, the working model and the kit."""
