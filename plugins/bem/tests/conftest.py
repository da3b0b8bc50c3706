import numpy as np
import pandas as pd
import pytest

import winduq


def _polar(name, thickness, reynolds, slope):
    """Linear lift up to a stall at 12°, then a flat plate."""
    alpha = np.concatenate([np.arange(-180, -20, 10), np.arange(-20, 20, 2), np.arange(20, 181, 10)])
    angle, attached = np.radians(alpha), np.abs(alpha) <= 12
    cl, cd = (
        np.where(attached, slope * angle, np.sin(2 * angle)),
        np.where(attached, 0.01, 0.02 + 2 * np.sin(angle) ** 2),
    )
    return pd.DataFrame(
        {"airfoil": name, "thickness": thickness, "reynolds": reynolds, "alpha": alpha, "cl": cl, "cd": cd, "cm": -0.1}
    )


@pytest.fixture(scope="session")
def polars():
    return pd.concat([_polar("thick", 0.3, 1e6, 5.0), _polar("thin", 0.2, 1e5, 5.5), _polar("thin", 0.2, 1e7, 6.5)])


@pytest.fixture(scope="session")
def blade():
    columns = {"chord": [1.8, 1.5, 1.0, 0.6], "thickness": [0.3, 0.3, 0.2, 0.2], "twist": [20.0, 10, 3, 0]}
    return pd.DataFrame({"radius": [2.0, 6, 14, 20], **columns})


@pytest.fixture(scope="session")
def make(tmp_path_factory, blade, polars):
    """Builds a simulator from these tables, or from others given as frames or as text."""

    def build(blade=blade, polars=polars, **options):
        folder = tmp_path_factory.mktemp("rotor")
        for name, table in (("blade", blade), ("polars", polars)):
            (folder / f"{name}.csv").write_text(table if isinstance(table, str) else table.to_csv(index=False))
        options = {"stations": {"inner": 5, "middle": 10, "outer": 18}, **options}
        return winduq.create("simulator", "bem", blade=folder / "blade.csv", polars=folder / "polars.csv", **options)

    return build


@pytest.fixture(scope="session")
def run():
    def simulate(simulator, **inputs):
        inputs = {"wind_speed": 8.0, "rotor_speed": 28.0, **inputs}
        return simulator.simulate(inputs, np.zeros(max(map(np.size, inputs.values())), dtype=int), [])

    return simulate
