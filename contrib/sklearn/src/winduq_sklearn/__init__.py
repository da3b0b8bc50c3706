"""Any scikit-learn regressor as a surrogate."""

from winduq import Method, hookimpl


@hookimpl
def winduq_surrogates() -> list[Method]:
    return [Method("sklearn", "Any scikit-learn regressor", "winduq_sklearn._regressor:Sklearn")]
