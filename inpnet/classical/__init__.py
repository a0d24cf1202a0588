"""The classical methods: Hardy Cross, nodal, linear theory, and Newton on Q, H and ΔQ."""
