"""A design as a Blender object: its mesh, the nodes that fold it, and its keys."""
