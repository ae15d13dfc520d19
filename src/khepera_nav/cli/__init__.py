"""The `khepera-nav` command. No logic lives here."""
