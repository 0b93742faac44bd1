"""What `verify` and `profile` put between the kernel and the propagators."""
