//! The policy that the options ask for.

use tnt_bindings::prelude::*;

use crate::args::{AgreementArgs, ValidationArgs, Waiver};

pub fn policy(args: &ValidationArgs, now: DateTime) -> Policy {
    policy_without_clock(args).as_of(now)
}

/// `--strict` is left to the caller, because a label repeats warnings that Shipping has given.
pub fn label_policy(args: &ValidationArgs, now: DateTime) -> Policy {
    ruled_policy(args).as_of(now)
}

fn ruled_policy(args: &ValidationArgs) -> Policy {
    args.deny.iter().copied().fold(agreed_policy(&args.agreement), Policy::deny_rule)
}

pub(super) fn policy_without_clock(args: &ValidationArgs) -> Policy {
    let policy = ruled_policy(args);
    if args.strict { policy.strict() } else { policy }
}

pub fn agreed_policy(args: &AgreementArgs) -> Policy {
    let mut policy = args.allow.iter().fold(Policy::without_clock(), |policy, waiver| match waiver {
        Waiver::Codes(codes) => codes.iter().copied().fold(policy, Policy::allow_code),
        Waiver::Rule(name) => policy.allow_rule(*name),
    });
    policy = args.max_weight.into_iter().fold(policy, Policy::max_package_weight);
    policy = args.max_length.into_iter().fold(policy, Policy::max_package_length);
    policy = args.max_height.into_iter().fold(policy, Policy::max_package_height);
    args.max_width.into_iter().fold(policy, Policy::max_package_width)
}
