// SPDX-License-Identifier: GPL-2.0-or-later
pragma solidity ^0.8.28;

import {IERC721} from "@openzeppelin/contracts/token/ERC721/IERC721.sol";
import {Errors} from "@openzeppelin/contracts/utils/Errors.sol";
import {IPositionOperator as Op, KeeperRights, Payout} from "../../contracts/interfaces/IPositionOperator.sol";
import {Lock} from "../../contracts/operator/Lock.sol";
import {Market} from "./support/Market.sol";
import {VM} from "./support/Vm.sol";

/// @notice What only a contract can try: several steps within one transaction, and code that runs on being paid.
contract OneTransactionTest is Market {
    uint256 private _tokenId;
    bool private _refusesEther;

    // Running code on being paid is the point.
    // solhint-disable-next-line no-complex-fallback
    receive() external payable {
        if (_refusesEther) revert Errors.FailedCall();
        operator.collect(_tokenId, false, _noPermits());
    }

    function setUp() external {
        _installMarket();
        _tokenId = _open(ALICE, _openParams(100 ether, 100 ether));
        _pushTo(0);
        VM.warp(VM.getBlockTimestamp() + 3600);

        KeeperRights memory rights;
        (rights.keeper, rights.expiry, rights.rebalances) = (KEEPER, type(uint40).max, 1);
        (rights.minTick, rights.maxTick, rights.maxWidth) = (-5000, 5000, 5000);
        (rights.stopBelow, rights.stopAbove, rights.maxLossBps, rights.maxLeftoverBps) = (-5000, 5000, 100, 10_000);
        (rights.twapSeconds, rights.maxTickDeviation) = (1800, 20);
        VM.prank(ALICE);
        operator.setKeeper(_tokenId, rights);
    }

    function testKeeperCannotPushThePoolBackToAMeanThatTheMarketHasLeft() external {
        _pushTo(-1800);
        VM.warp(VM.getBlockTimestamp() + 1);
        _pushTo(0);
        VM.expectRevert(abi.encodeWithSelector(Op.MeanIsStale.selector, -1800, -1, 20));
        _rebalance(0);
    }

    function testKeeperCannotStartFromAPushedPoolThoughItsSwapWouldUndoThePush() external {
        _pushTo(21);
        VM.expectRevert(abi.encodeWithSelector(Op.SpotFarFromMean.selector, 21, 0, 20));
        _rebalance(3 ether);
        _pushTo(20);
        _rebalance(3 ether);
    }

    function testOwnerCannotReenterFromItsEtherPayout() external {
        _becomeOwner();
        VM.expectRevert(abi.encodeWithSelector(Lock.Reentered.selector));
        _close(true);
    }

    function testOwnerThatRefusesEtherCanStillLeave() external {
        _becomeOwner();
        _refusesEther = true;
        VM.expectRevert(abi.encodeWithSelector(Errors.FailedCall.selector));
        _close(true);
        _close(false);
        VM.assertGt(token0.balanceOf(address(this)) + token1.balanceOf(address(this)), 199.99 ether);
    }

    function _rebalance(uint256 sold0) private {
        Op.RebalanceParams memory params;
        (params.tokenId, params.tickLower, params.tickUpper, params.deadline) = (_tokenId, -300, 300, NEVER);
        params.swap = _sell(true, sold0);
        VM.prank(KEEPER);
        operator.rebalance(params, _noAcceptance(), _noPermits());
    }

    function _becomeOwner() private {
        VM.prank(ALICE);
        IERC721(address(manager)).transferFrom(ALICE, address(this), _tokenId);
        manager.approve(address(operator), _tokenId);
    }

    function _close(bool unwrap) private {
        operator.close(Op.CloseParams(_tokenId, 0, 0, Payout.Both, 0, unwrap, NEVER), _noPermits());
    }
}
