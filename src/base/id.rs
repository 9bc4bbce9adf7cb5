//! Typed indexes.

/// Declares a 32-bit index that cannot be mixed up with any other, and that lasso can use as a key.
macro_rules! id {
    ($(#[$attribute:meta])* $name:ident) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        impl $name {
            #[inline]
            pub const fn new(index: usize) -> Self {
                debug_assert!(index <= u32::MAX as usize);
                Self(index as u32)
            }

            #[inline]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }

        // SAFETY: the two conversions are each other's inverse, which is all that `Key` asks.
        unsafe impl lasso::Key for $name {
            #[inline]
            fn into_usize(self) -> usize {
                self.index()
            }

            #[inline]
            fn try_from_usize(index: usize) -> Option<Self> {
                u32::try_from(index).is_ok().then(|| Self::new(index))
            }
        }
    };
}

pub(crate) use id;
