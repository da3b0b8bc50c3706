"""Linear theory for stochastic systems, and what other propagators take from it."""

from winduq import Method, hookimpl


@hookimpl
def winduq_propagators() -> list[Method]:
    return [
        Method("linear", "Transfer functions and output spectra, for any forcing", f"{__name__}._spectral:Linear"),
        Method("lyapunov", "Stationary and transient covariance under white noise", f"{__name__}._lyapunov:Lyapunov"),
    ]
