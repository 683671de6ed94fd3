"""The sentences of a result. Each must be true whatever the settings and however it stopped."""
