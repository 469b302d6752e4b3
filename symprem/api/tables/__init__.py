"""From the columns of a data file to observations: for `symprem fit` and its kin, and for a worksheet's `Data`."""
