"""What marks does a class get?"""
