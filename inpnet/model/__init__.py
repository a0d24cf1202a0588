"""A network as tables in SI units: its schema, options, controls, rules and validation."""
