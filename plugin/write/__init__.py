"""Rasters, tables and files, written so that a failure spares the earlier ones."""
