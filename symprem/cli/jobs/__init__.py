"""What the commands run in their child process: generators of messages."""
