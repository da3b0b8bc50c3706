"""Any scikit-learn regressor as a surrogate."""
