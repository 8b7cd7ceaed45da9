"""A sheet with the inputs that make it again: building, editing and storing."""
