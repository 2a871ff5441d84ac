"""Comparing every analyte of a site with its limit, and combining those that exceed."""
