//! Replays failures of diagnosability and nonblocking.
