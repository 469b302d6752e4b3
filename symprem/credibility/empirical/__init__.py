"""What is the premium when the structure parameters must be estimated from a portfolio?"""
