"""Any program or Python function as a simulator."""
