"""The `lifetime` step."""
