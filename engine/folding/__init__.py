"""From fold angles to vertices, behind the one interface that every later stage takes."""
