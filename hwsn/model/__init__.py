"""The network, its channels, its power accounts and a simulator of its signals."""
