"""The `assimilate` step: parameters updated record by record."""
