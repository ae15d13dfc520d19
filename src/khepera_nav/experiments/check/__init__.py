"""`check`: first contact with a robot on a serial line."""
