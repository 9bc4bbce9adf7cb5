//! Diagnosability and blocking in words.
