//! Unlike firms, the status quo and payments.
