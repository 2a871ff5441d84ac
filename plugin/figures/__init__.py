"""Figures, as QGIS print layouts."""
