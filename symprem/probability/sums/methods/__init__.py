"""The methods that find the law of a sum. `sums/method.py` loads every module here, and tries them by rank."""
