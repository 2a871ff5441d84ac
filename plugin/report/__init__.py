"""The report: one HTML file, and the same as PDF."""
