"""Every setting, declared once, in groups by subject."""
