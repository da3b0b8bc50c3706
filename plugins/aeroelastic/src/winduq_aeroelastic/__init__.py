"""A fast modal aero-servo-elastic wind-turbine simulator."""
