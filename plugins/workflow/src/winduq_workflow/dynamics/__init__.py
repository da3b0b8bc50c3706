"""The `dynamics` step."""
