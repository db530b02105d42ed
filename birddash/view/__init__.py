"""Component ids, and the Dash frames that layouts and callbacks share."""
