"""What goes on a drawing: contour values, lines and bands, and posted results."""
