"""At which values of its symbols is an answer tested, and how is it compared there?"""
