"""What `verify`, `profile` and `trace` put between the kernel and the propagators."""
