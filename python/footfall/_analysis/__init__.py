"""Questions beyond one solve: sweeps, the fewest sites and calibration."""
