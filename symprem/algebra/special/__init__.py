"""The special functions of actuarial texts, under the names that those texts use."""
