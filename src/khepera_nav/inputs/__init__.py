"""Reading and checking what users give: files and parameters."""
