"""Each module here adds the commands in its `COMMANDS`. None may import SymPy: the work belongs in `jobs`."""
