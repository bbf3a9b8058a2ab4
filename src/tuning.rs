//! Declares the numbers that decide accuracy. `vesseltrack evaluate` can set each by name; nothing else changes them.

/// A struct of numbers, each with its meaning and its default. A number is an `f32` unless it says otherwise.
macro_rules! tuning {
    (@type) => { f32 };
    (@type $kind:ty) => { $kind };
    ($(#[$about:meta])* struct $name:ident { $($(#[$doc:meta])* $member:ident $(: $kind:ty)? = $default:expr,)+ }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        pub(crate) struct $name {
            $($(#[$doc])* pub $member: crate::tuning::tuning!(@type $($kind)?),)+
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($member: $default,)+ }
            }
        }
    };
}

pub(crate) use tuning;
