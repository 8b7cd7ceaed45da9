"""Use the extension in a real Blender window, by mouse and keys."""
