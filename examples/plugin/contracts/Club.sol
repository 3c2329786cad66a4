// SPDX-License-Identifier: GPL-2.0-or-later
pragma solidity ^0.8.28;

// The package is in a user's node_modules, and not in its own.
// solhint-disable import-path-check
import {Acceptance, ITermsOfService} from "tickproof/contracts/interfaces/ITermsOfService.sol";
import {TermsGated} from "tickproof/contracts/TermsGated.sol";

/// @notice Anyone may join who has accepted the terms, or does so in the same transaction.
contract Club is TermsGated {
    mapping(address account => bool) public isMember;

    constructor(ITermsOfService terms_) TermsGated(terms_) {}

    function join(Acceptance calldata acceptance) external accepting(acceptance) {
        isMember[msg.sender] = true;
    }
}
