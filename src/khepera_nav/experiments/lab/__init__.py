"""The exercises of a robotics course, each run on the product's own code."""
