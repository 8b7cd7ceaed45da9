"""Give a mechanism another outline: trim it, leave panels out, and pierce them. Its motion stays."""
