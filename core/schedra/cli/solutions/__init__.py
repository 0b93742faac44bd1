"""Solution files, as `schedra check` reads and completes them."""
