//! The hash in fingerprints and checksums. Stored files depend on it, so it must never change.

/// FNV-1a, with 128 bits. It tells accidents apart, and is no defence against forgery.
#[derive(Clone, Copy, Debug)]
pub struct Fnv(pub u128);

impl Default for Fnv {
    fn default() -> Self {
        Self(0x6c62_272e_07bb_0142_62b8_2175_6295_c58d)
    }
}

impl Fnv {
    /// The hash with more bytes appended.
    #[must_use]
    pub fn with(self, bytes: &[u8]) -> Self {
        const PRIME: u128 = (1 << 88) + 0x13b;
        Self(bytes.iter().fold(self.0, |hash, &byte| (hash ^ u128::from(byte)).wrapping_mul(PRIME)))
    }
}
