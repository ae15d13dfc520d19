"""The live view: a node that shows the others in a browser, and lets a person steer."""
