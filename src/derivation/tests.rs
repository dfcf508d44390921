//! Tampered derivations are refused.
