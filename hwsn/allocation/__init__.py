"""Spending the data power once the channel estimates are known."""
