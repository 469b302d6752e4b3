"""Work in child processes, which a time limit can stop even inside a call into C."""
