"""The report on sheets of A4, for a PDF file and for its preview."""
