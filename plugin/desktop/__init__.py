"""The plugin in the QGIS window: its menu, its tasks, and what it draws over the map."""
