"""Repeat a unit into a sheet, and rework that sheet strip by strip."""
