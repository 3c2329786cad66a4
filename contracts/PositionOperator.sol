// SPDX-License-Identifier: GPL-2.0-or-later
pragma solidity ^0.8.28;

import {Payout, Permit, Swap} from "./interfaces/IPositionOperator.sol";
import {Acceptance, ITermsOfService} from "./interfaces/ITermsOfService.sol";
import {IPositionManager} from "./interfaces/IUniswapV3.sol";
import {Keepers, Watch} from "./operator/Keepers.sol";
import {Job, Steps} from "./operator/Steps.sol";
import {TermsGated} from "./TermsGated.sol";

/// @notice Opens, changes and closes Uniswap v3 positions for their owners. See `IPositionOperator`.
/// @dev It has no owner, no fee and no upgrade. Whatever adds liquidity needs the latest terms; no exit does.
contract PositionOperator is Keepers, TermsGated {
    modifier by(uint256 deadline) {
        if (block.timestamp > deadline) revert DeadlinePassed(deadline);
        _;
    }

    constructor(IPositionManager positionManager_, ITermsOfService terms_) Steps(positionManager_) TermsGated(terms_) {}

    function open(
        OpenParams calldata params,
        Acceptance calldata acceptance,
        Permit[] calldata permits
    ) external payable nonReentrant by(params.deadline) accepting(acceptance) returns (uint256, uint128) {
        if (params.token0 >= params.token1) revert TokensOutOfOrder(params.token0, params.token1);
        Job memory job;
        job.owner = msg.sender;
        (job.token0, job.token1, job.fee) = (params.token0, params.token1, params.fee);
        (job.tickLower, job.tickUpper) = (params.tickLower, params.tickUpper);
        _usePermits(job, permits);

        _take(job, params.amount0, params.amount1);
        _swap(job, params.swap);
        _mint(job, params.amount0Min, params.amount1Min);
        _payOut(job, msg.value != 0);
        return (job.tokenId, job.liquidity);
    }

    function increase(
        IncreaseParams calldata params,
        Acceptance calldata acceptance,
        Permit[] calldata permits
    ) external payable nonReentrant by(params.deadline) accepting(acceptance) returns (uint128 liquidity) {
        Job memory job = _loadOwn(params.tokenId);
        _usePermits(job, permits);

        _take(job, params.amount0, params.amount1);
        _swap(job, params.swap);
        liquidity = _increase(job, params.amount0Min, params.amount1Min);
        _payOut(job, msg.value != 0);
    }

    function decrease(
        DecreaseParams calldata params,
        Permit[] calldata permits
    ) external nonReentrant by(params.deadline) returns (uint256, uint256) {
        Job memory job = _loadOwn(params.tokenId);
        _usePermits(job, permits);

        address recipient = params.unwrap ? address(this) : job.owner;
        _withdraw(job, params.liquidity, params.amount0Min, params.amount1Min, recipient);
        if (params.unwrap) _payOut(job, true);
        return (job.held0, job.held1);
    }

    function collect(
        uint256 tokenId,
        bool unwrap,
        Permit[] calldata permits
    ) external nonReentrant returns (uint256, uint256) {
        Job memory job = _loadOwn(tokenId);
        _usePermits(job, permits);

        _withdraw(job, 0, 0, 0, unwrap ? address(this) : job.owner);
        if (unwrap) _payOut(job, true);
        return (job.held0, job.held1);
    }

    function compound(
        CompoundParams calldata params,
        Acceptance calldata acceptance,
        Permit[] calldata permits
    ) external nonReentrant by(params.deadline) returns (uint128 liquidity) {
        Job memory job = _load(params.tokenId);
        Watch memory watch = _admitToCompound(job);
        _requireTerms(job.owner, acceptance);
        _usePermits(job, permits);

        _withdraw(job, 0, 0, 0, address(this));
        _noteStake(watch, job, 0, job.held0, job.held1);
        _swap(job, params.swap);
        liquidity = _increase(job, params.amount0Min, params.amount1Min);
        _judge(watch, job, liquidity);
        _payOut(job, false);
    }

    function rebalance(
        RebalanceParams calldata params,
        Acceptance calldata acceptance,
        Permit[] calldata permits
    ) external payable nonReentrant by(params.deadline) returns (uint256, uint128) {
        Job memory job = _load(params.tokenId);
        Watch memory watch = _admitToRebalance(job, params);
        bool hasKeeper = watch.isKeeper || _hasKeeper(job);
        _requireTerms(job.owner, acceptance);
        _usePermits(job, permits);

        _empty(job, watch, params.removed0Min, params.removed1Min, address(this));
        _take(job, params.amount0, params.amount1);
        _swap(job, params.swap);
        (job.tickLower, job.tickUpper) = (params.tickLower, params.tickUpper);
        _mint(job, params.amount0Min, params.amount1Min);
        emit Rebalanced(params.tokenId, job.tokenId);
        if (hasKeeper) _carryKeeper(params.tokenId, job.tokenId);
        _judge(watch, job, job.liquidity);
        _payOut(job, msg.value != 0);
        return (job.tokenId, job.liquidity);
    }

    function close(
        CloseParams calldata params,
        Permit[] calldata permits
    ) external nonReentrant by(params.deadline) returns (uint256, uint256) {
        Job memory job = _load(params.tokenId);
        Watch memory watch = _admitToClose(job, params);
        _usePermits(job, permits);

        // With nothing to swap or unwrap, the pool pays the owner directly.
        bool direct = params.payout == Payout.Both && !params.unwrap;
        _empty(job, watch, params.amount0Min, params.amount1Min, direct ? job.owner : address(this));
        if (params.payout != Payout.Both) _swapAll(job, params.payout == Payout.Token1, params.minAmountOut);
        _judge(watch, job, 0);
        if (!direct) _payOut(job, params.unwrap);
        return (job.held0, job.held1);
    }

    function _empty(Job memory job, Watch memory watch, uint256 amount0Min, uint256 amount1Min, address to) private {
        (uint256 fees0, uint256 fees1) = _withdraw(job, job.liquidity, amount0Min, amount1Min, to);
        _noteStake(watch, job, job.liquidity, fees0, fees1);
        _burn(job);
    }

    function _swapAll(Job memory job, bool zeroForOne, uint256 minTotal) private {
        _swap(job, Swap(zeroForOne, zeroForOne ? job.held0 : job.held1, 0, 0));
        uint256 total = zeroForOne ? job.held1 : job.held0;
        if (total < minTotal) revert TooLittleReceived(total, minTotal);
    }
}
