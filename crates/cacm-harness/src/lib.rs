//! Runs lot-sizing studies on MPI ranks or threads.
