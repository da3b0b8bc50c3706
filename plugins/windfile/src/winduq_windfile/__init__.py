"""Wind fields read from files."""
