"""What runs in CP-SAT's own process. Nothing else imports ortools."""
