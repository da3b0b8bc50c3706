"""Simulated ten-minute wind statistics. Run as a module, this rewrites the tables of the example `tracking`."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from tests.benchmarks.board import ROOT

EXAMPLES = ROOT / "plugins/examples/src/winduq_examples/studies"
HIDDEN = ["wind_speed_offset", "turbulence_std_offset", "shear"]


def simulated_wind(records, seed):
    """An anemometer's values and the three hidden parameters: first-order autoregressions, and a daily cycle."""
    rng = np.random.default_rng(seed)

    def drifting(memory):
        return lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=records + 200))[200:]

    speed, night = 10 * np.exp(0.2 * drifting(0.95)), np.cos(2 * np.pi * np.arange(records) / 144)
    columns = {
        "wind_speed": speed,
        "turbulence_std": 0.13 * speed * np.exp(0.15 * drifting(0.7) - 0.1 * night),
        "wind_speed_offset": 0.45 * drifting(0.93) + 0.2 * night,
        "turbulence_std_offset": 0.1 * drifting(0.8),
        "shear": 0.17 + 0.07 * night + 0.06 * drifting(0.9),
    }
    return pd.DataFrame(columns).round(3)


def example_tables():
    return {"simulated-catalogue.csv": simulated_wind(2016, 0)[HIDDEN], "simulated-wind.csv": simulated_wind(36, 1)}


if __name__ == "__main__":
    for name, frame in example_tables().items():
        frame.to_csv(EXAMPLES / "tracking" / name, index=False)
