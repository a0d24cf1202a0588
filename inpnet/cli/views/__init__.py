"""What the commands print, as text and as JSON, in the units of the model's file."""
