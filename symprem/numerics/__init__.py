"""Ball arithmetic on plain functions: precision, quadrature, series and roots."""
