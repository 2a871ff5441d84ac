"""Layers, rasters and files, read into what the core works on."""
