"""Averages over the fading, sweeps over power, and the least power that meets a target."""
