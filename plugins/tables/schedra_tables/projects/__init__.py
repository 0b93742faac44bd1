"""The files of MS Project and Primavera P6. Each is read into a `Project`, and that into a planner's sheets."""
