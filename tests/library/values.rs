//! Terms and integers that are given as values keep their meaning.
