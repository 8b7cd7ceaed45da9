"""Blender itself, with nothing of sheets: its versions, nodes, units and processes."""
