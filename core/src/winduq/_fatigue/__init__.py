"""The work behind `winduq fatigue`."""
