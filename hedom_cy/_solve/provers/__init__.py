"""Each way to prove a component, as work that can be done in turns, and what comes next."""
