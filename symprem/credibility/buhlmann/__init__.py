"""What is the best premium that is linear in the data, when the model is known?"""
