import textwrap
import time

import numpy as np
import psutil
import pytest


@pytest.fixture
def write(tmp_path):
    def write(name, text):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(textwrap.dedent(text))
        return path

    return write


@pytest.fixture
def run():
    def run(simulator, channels=(), seeds=None, **inputs):
        columns = {name: np.array(values, dtype=float) for name, values in inputs.items()}
        count = len(next(iter(columns.values()))) if seeds is None else len(seeds)
        return simulator.simulate(columns, np.arange(count) if seeds is None else np.array(seeds), channels)

    return run


@pytest.fixture
def wait_until():
    def wait_until(condition, seconds=60):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.02)

    return wait_until


@pytest.fixture
def is_gone():
    def is_gone(pid):
        try:
            return psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return is_gone
