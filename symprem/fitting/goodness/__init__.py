"""How well does a fitted law describe the data?"""
