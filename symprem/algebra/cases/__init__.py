"""Which case holds? Known signs, and running code again under each answer that they leave open."""
