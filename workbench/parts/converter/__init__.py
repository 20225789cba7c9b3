"""The converter: its control, the currents that it drives, and its DC link."""
