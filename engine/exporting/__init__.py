"""Load a design from any source, and write it to any format."""
