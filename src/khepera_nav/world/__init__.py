"""World files and generators."""
