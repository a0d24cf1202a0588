"""The textbook economic designs: gravity mains, branched networks and pumping."""
