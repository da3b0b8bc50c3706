"""A rigid-rotor blade-element momentum simulator."""
