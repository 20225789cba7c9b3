"""Text, colours, icons and small controls. They know nothing of the open model."""
