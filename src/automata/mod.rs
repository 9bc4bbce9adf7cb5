//! Sets of states, the subset construction and minimisation.
