"""Designing a network: plans that are fixed once, and the least power for a target MSE."""
