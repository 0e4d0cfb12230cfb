//! A structure that the values of one model share.

use super::Structure;
use std::mem::ManuallyDrop;
use std::sync::Arc;

/// An `Arc<Structure>` that only this crate drops. rustc compiles the code that drops a value in
/// each crate that owns one, and for a structure that was a third of each build of a small program.
#[derive(Clone, Debug)]
pub(crate) struct SharedStructure(ManuallyDrop<Option<Arc<Structure>>>);

impl SharedStructure {
    pub fn new(structure: Structure) -> Self {
        Self(ManuallyDrop::new(Some(Arc::new(structure))))
    }
}

impl std::ops::Deref for SharedStructure {
    type Target = Structure;

    fn deref(&self) -> &Structure {
        self.0.as_deref().expect("only a drop takes the structure")
    }
}

impl Drop for SharedStructure {
    fn drop(&mut self) {
        self.0.take();
    }
}
