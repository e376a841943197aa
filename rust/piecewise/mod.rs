//! Breakpoints, tangents and the rows of the MILP methods.
