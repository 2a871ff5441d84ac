"""QGIS: layers in, rasters and styles out, the menu and the Processing provider."""
