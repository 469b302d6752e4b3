"""What makes `lambdify`, the code printers and the printing of long numbers work on symprem's results."""
