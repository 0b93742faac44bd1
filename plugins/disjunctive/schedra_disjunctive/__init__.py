"""The disjunctive family."""
