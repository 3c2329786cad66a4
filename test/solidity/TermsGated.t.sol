// SPDX-License-Identifier: GPL-2.0-or-later
pragma solidity ^0.8.28;

import {Acceptance, ITermsOfService} from "../../contracts/interfaces/ITermsOfService.sol";
import {TermsGated} from "../../contracts/TermsGated.sol";
import {Deploy} from "./support/Deploy.sol";
import {Guestbook} from "./support/Guestbook.sol";
import {VM} from "./support/Vm.sol";

contract TermsGatedTest {
    uint256 private constant KEY = 0xa11ce;

    ITermsOfService private _terms;
    Guestbook private _book;
    Acceptance private _acceptance;

    function setUp() external {
        _terms = Deploy.terms();
        _book = new Guestbook(_terms);
        bytes32 hash = _terms.latestAcceptanceMessageHash();
        (uint8 v, bytes32 r, bytes32 s) = VM.sign(KEY, hash);
        _acceptance = Acceptance(hash, abi.encodePacked(r, s, v));
    }

    function testKeepsOutThoseWhoHaveNotAccepted() external {
        bytes memory refusal = abi.encodeWithSelector(TermsGated.TermsNotAccepted.selector, this);
        VM.expectRevert(refusal);
        _book.visit();
        VM.expectRevert(refusal);
        _book.acceptAndVisit(Acceptance(0, ""));
    }

    function testAcceptsWithinTheGatedCall() external {
        VM.startPrank(VM.addr(KEY));
        _book.acceptAndVisit(_acceptance);
        _book.visit();
        VM.assertEq(_book.visits(), 2);
    }

    /// @dev Trading Strategy's contracts would revert on the second signature, as ours does on this stale one.
    function testDoesNotPassOnASignatureThatIsNotNeeded() external {
        VM.startPrank(VM.addr(KEY));
        _book.acceptAndVisit(_acceptance);
        _book.acceptAndVisit(Acceptance(keccak256("stale"), ""));
        VM.assertEq(_book.visits(), 2);
    }
}
