"""One worksheet as an exam in variants: choosing them, their papers and key, and Moodle's questions."""
