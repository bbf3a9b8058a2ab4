//! Declares the numbers that decide accuracy. `vesseltrack evaluate` can set each by name; nothing else changes them.

/// A struct of numbers, each with its meaning and its default.
macro_rules! tuning {
    ($(#[$about:meta])* struct $name:ident { $($(#[$doc:meta])* $member:ident = $default:expr,)+ }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        pub(crate) struct $name {
            $($(#[$doc])* pub $member: f32,)+
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($member: $default,)+ }
            }
        }
    };
}

pub(crate) use tuning;
