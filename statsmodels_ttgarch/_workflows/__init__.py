"""Work made of many fits, and the arch interface."""
