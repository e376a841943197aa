//! Distances between places, and the utilities made from them.
