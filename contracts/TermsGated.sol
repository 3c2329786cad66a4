// SPDX-License-Identifier: GPL-2.0-or-later
pragma solidity ^0.8.28;

import {Acceptance, ITermsOfService} from "./interfaces/ITermsOfService.sol";

/// @notice Inherit this to keep a function for those who have accepted the latest terms of service.
/// @dev Gate the ways in, never the ways out: whoever owns the terms can publish a new version at any time.
abstract contract TermsGated {
    ITermsOfService public immutable terms;

    error TermsNotAccepted(address account);

    /// @dev The caller must have accepted before this transaction.
    modifier onlyAccepted() {
        if (!terms.canAddressProceed(msg.sender)) revert TermsNotAccepted(msg.sender);
        _;
    }

    /// @dev The caller must have accepted before, or does so now with `acceptance`.
    modifier accepting(Acceptance calldata acceptance) {
        _requireTerms(msg.sender, acceptance);
        _;
    }

    constructor(ITermsOfService terms_) {
        terms = terms_;
    }

    function _requireTerms(address account, Acceptance calldata acceptance) internal {
        // Asks first, because Trading Strategy's contracts revert on a signature that they already have.
        if (terms.canAddressProceed(account)) return;
        if (acceptance.hash == 0) revert TermsNotAccepted(account);
        terms.signTermsOfServiceBehalf(account, acceptance.hash, acceptance.signature, "");
    }
}
