"""EPANET's .inp format."""
