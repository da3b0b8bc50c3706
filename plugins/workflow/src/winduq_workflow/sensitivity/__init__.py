"""The `sensitivity` step."""
