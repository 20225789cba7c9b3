"""The design checks that are parts."""
