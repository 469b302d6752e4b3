"""Where does a function have one formula, one sign or one shape?"""
