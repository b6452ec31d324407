"""One file a method, one registry, and the runner that judges what they find."""
