"""Water quality by Lagrangian transport: age, source trace, or one chemical."""
