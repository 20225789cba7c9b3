"""The motion laws of cams, and their profiles."""
