"""Choosing the pilots, before anything is known of the channel."""
