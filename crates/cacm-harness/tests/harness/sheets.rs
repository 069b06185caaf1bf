//! Instances and plans as planners have them.
