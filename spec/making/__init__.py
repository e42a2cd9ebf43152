"""What makes the test vectors: generated cells, the tool's archives, and archives built by hand."""
