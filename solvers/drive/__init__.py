"""The drive engine: bodies and elements as rows in packed tables, and the laws that act on them."""
