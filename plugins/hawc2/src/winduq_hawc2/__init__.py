"""A reader for HAWC2 results."""
