// SPDX-License-Identifier: GPL-2.0-or-later
pragma solidity ^0.8.28;

import {Acceptance, ITermsOfService} from "../../../contracts/interfaces/ITermsOfService.sol";
import {TermsGated} from "../../../contracts/TermsGated.sol";

/// @notice Another project's contract, gated in both ways.
contract Guestbook is TermsGated {
    uint256 public visits;

    constructor(ITermsOfService terms_) TermsGated(terms_) {}

    function visit() external onlyAccepted {
        ++visits;
    }

    function acceptAndVisit(Acceptance calldata acceptance) external accepting(acceptance) {
        ++visits;
    }
}
