//! Tables, statistics, figures and the report of a lot-sizing study.
