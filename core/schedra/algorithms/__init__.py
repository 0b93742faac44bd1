"""Native parts that propagators share. `schedra.toolkit` exports them."""
