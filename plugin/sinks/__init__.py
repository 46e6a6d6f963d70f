"""What a run writes: destinations, their guards, and staged writing."""
