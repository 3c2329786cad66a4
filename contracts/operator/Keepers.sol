// SPDX-License-Identifier: GPL-2.0-or-later
pragma solidity ^0.8.28;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {SignedMath} from "@openzeppelin/contracts/utils/math/SignedMath.sol";
import {KeeperRights} from "../interfaces/IPositionOperator.sol";
import {IUniswapV3Pool} from "../interfaces/IUniswapV3.sol";
import {Oracle} from "../libraries/Oracle.sol";
import {Valuation} from "../libraries/Valuation.sol";
import {Lock} from "./Lock.sol";
import {Job, Steps} from "./Steps.sol";

/// @notice What is noted when a keeper is let in, to judge its action by. It stays empty when the owner acts.
struct Watch {
    bool isKeeper;
    int24 spotTick;
    int24 meanTick;
    uint256 meanSqrtPriceX96;
    /// @dev The value of the funds that the action moves, at the mean price.
    uint256 stake;
}

/// @notice Who may act on a position, and the limits that its owner puts on a keeper.
abstract contract Keepers is Steps, Lock {
    using Oracle for IUniswapV3Pool;

    struct Grant {
        address grantor;
        uint40 lastActionAt;
        /// @dev The NFT's permit nonce and the grantor's epoch, when the rights were given.
        uint24 nonce;
        uint32 epoch;
        KeeperRights rights;
    }

    uint32 private constant MIN_TWAP_SECONDS = 60;
    uint16 private constant MAX_TICK_DEVIATION = 200;
    uint256 private constant BPS = 10_000;

    /// @dev A burnt position's grant stays: its id is never used again, and burning already earns the largest refund.
    mapping(uint256 tokenId => Grant) private _grants;
    mapping(address owner => uint32) private _epochs;

    function setKeeper(uint256 tokenId, KeeperRights calldata rights) external nonReentrant {
        uint24 nonce = uint24(_loadOwn(tokenId).nonce);
        _validate(rights);
        _grant(tokenId, Grant(msg.sender, 0, nonce, _epochs[msg.sender], rights));
    }

    function revokeKeeper(uint256 tokenId) external nonReentrant {
        _loadOwn(tokenId);
        delete _grants[tokenId];
        emit KeeperRevoked(tokenId);
    }

    function revokeAllKeepers() external nonReentrant {
        ++_epochs[msg.sender];
        emit AllKeepersRevoked(msg.sender);
    }

    function keeperOf(uint256 tokenId) external view returns (KeeperRights memory rights, uint40 lastActionAt) {
        if (_hasKeeper(_load(tokenId))) return (_grants[tokenId].rights, _grants[tokenId].lastActionAt);
    }

    function _admitToCompound(Job memory job) internal returns (Watch memory watch) {
        if (msg.sender == job.owner) return watch;
        Grant storage grant;
        (grant, watch) = _admitKeeper(job);
        // What an emptied position is owed is principal that its owner has taken out, not fees.
        if (!grant.rights.mayCompound || job.liquidity == 0) revert BeyondRights();
        _startCooldown(grant);
    }

    function _admitToRebalance(Job memory job, RebalanceParams calldata params) internal returns (Watch memory watch) {
        if (msg.sender == job.owner) return watch;
        Grant storage grant;
        (grant, watch) = _admitKeeper(job);
        KeeperRights storage rights = grant.rights;
        if (rights.rebalances == 0 || params.amount0 != 0 || params.amount1 != 0) revert BeyondRights();
        _checkRange(rights, params.tickLower, params.tickUpper);
        --rights.rebalances;
        _startCooldown(grant);
    }

    /// @dev Gives a keeper its rights over the position that a rebalance has minted.
    function _carryKeeper(uint256 oldTokenId, uint256 newTokenId) internal {
        Grant memory grant = _grants[oldTokenId];
        grant.nonce = 0;
        _grant(newTokenId, grant);
    }

    function _admitToClose(Job memory job, CloseParams calldata params) internal view returns (Watch memory watch) {
        if (msg.sender == job.owner) return watch;
        Grant storage grant;
        (grant, watch) = _admitKeeper(job);
        KeeperRights storage rights = grant.rights;
        if (params.payout != rights.stopPayout || params.unwrap) revert BeyondRights();
        bool below = watch.meanTick <= rights.stopBelow && watch.spotTick <= rights.stopBelow;
        bool above = watch.meanTick >= rights.stopAbove && watch.spotTick >= rights.stopAbove;
        if (!below && !above) revert StopNotReached(watch.spotTick, watch.meanTick);
    }

    /// @dev Holds a keeper to its limits, once the job has deposited `liquidity` (none for a stop-loss) and holds
    /// only what it is about to pay out.
    function _judge(Watch memory watch, Job memory job, uint128 liquidity) internal view {
        if (!watch.isKeeper) return;
        KeeperRights storage rights = _grants[job.tokenId].rights;
        _checkSpot(_poolOf(job).spotTick(), watch.meanTick, rights.maxTickDeviation);

        uint256 paidOut = Valuation.ofTokens(watch.meanSqrtPriceX96, job.held0, job.held1);
        uint256 deposited = _valueOf(watch, job, liquidity);
        uint256 lossBps = _shareBpsUp(Math.saturatingSub(watch.stake, deposited + paidOut), watch.stake);
        if (lossBps > rights.maxLossBps) revert LossTooHigh(lossBps, rights.maxLossBps);
        if (liquidity == 0) return;
        uint256 leftoverBps = _shareBpsUp(paidOut, deposited + paidOut);
        if (leftoverBps > rights.maxLeftoverBps) revert LeftoversTooHigh(leftoverBps, rights.maxLeftoverBps);
    }

    function _loadOwn(uint256 tokenId) internal view returns (Job memory job) {
        job = _load(tokenId);
        if (msg.sender != job.owner) revert NotOwner(tokenId, msg.sender);
    }

    /// @dev A transfer clears the NFT's own approval, so rights stay lapsed even if the NFT comes back. A permit, which
    /// anyone can submit, would restore that approval, but it also moves the nonce.
    function _hasKeeper(Job memory job) internal view returns (bool) {
        Grant storage grant = _grants[job.tokenId];
        return
            job.approved == address(this) &&
            grant.grantor == job.owner &&
            grant.nonce == job.nonce &&
            grant.epoch == _epochs[job.owner] &&
            positionManager.isApprovedForAll(job.owner, address(this));
    }

    /// @dev Notes what a keeper's action has withdrawn. Liquidity is valued as it would stand at the mean price, not
    /// by the tokens that came out, so that pushing the pool beforehand does not move the mark.
    function _noteStake(
        Watch memory watch,
        Job memory job,
        uint128 liquidity,
        uint256 fees0,
        uint256 fees1
    ) internal pure {
        if (!watch.isKeeper) return;
        watch.stake = _valueOf(watch, job, liquidity) + Valuation.ofTokens(watch.meanSqrtPriceX96, fees0, fees1);
    }

    function _grant(uint256 tokenId, Grant memory grant) private {
        _grants[tokenId] = grant;
        emit KeeperSet(tokenId, grant.rights.keeper);
        positionManager.approve(address(this), tokenId);
    }

    function _startCooldown(Grant storage grant) private {
        uint256 readyAt = uint256(grant.lastActionAt) + grant.rights.cooldown;
        if (grant.lastActionAt != 0 && block.timestamp < readyAt) revert CoolingDown(readyAt);
        grant.lastActionAt = uint40(block.timestamp);
    }

    function _admitKeeper(Job memory job) private view returns (Grant storage grant, Watch memory watch) {
        grant = _grants[job.tokenId];
        KeeperRights storage rights = grant.rights;
        if (msg.sender != rights.keeper || !_hasKeeper(job)) revert NotOwnerOrKeeper(job.tokenId, msg.sender);
        if (block.timestamp > rights.expiry) revert RightsExpired(rights.expiry);

        watch.isKeeper = true;
        IUniswapV3Pool pool = _poolOf(job);
        (int24 meanTick, int24 recentTick) = pool.pastTicks(rights.twapSeconds);
        watch.spotTick = pool.spotTick();
        watch.meanTick = meanTick;
        watch.meanSqrtPriceX96 = Valuation.sqrtPriceAt(meanTick);

        uint16 limit = rights.maxTickDeviation;
        _checkSpot(watch.spotTick, meanTick, limit);
        // After a real move, a keeper could push the spot tick back to the stale mean, and deposit at that price.
        if (SignedMath.abs(recentTick - meanTick) > limit) revert MeanIsStale(recentTick, meanTick, limit);
    }

    function _checkRange(KeeperRights storage rights, int24 tickLower, int24 tickUpper) private view {
        int256 width = int256(tickUpper) - tickLower;
        bool inBounds = tickLower >= rights.minTick && tickUpper <= rights.maxTick;
        bool fits = width >= int256(uint256(rights.minWidth)) && width <= int256(uint256(rights.maxWidth));
        if (!inBounds || !fits) revert RangeOutsideLimits(tickLower, tickUpper);
    }

    function _validate(KeeperRights memory rights) private view {
        if (rights.expiry < block.timestamp) revert RightsExpired(rights.expiry);
        if (rights.twapSeconds < MIN_TWAP_SECONDS) revert TwapTooShort(rights.twapSeconds, MIN_TWAP_SECONDS);
        if (rights.maxTickDeviation > MAX_TICK_DEVIATION) {
            revert DeviationTooWide(rights.maxTickDeviation, MAX_TICK_DEVIATION);
        }
        bool ordered = rights.minTick <= rights.maxTick && rights.minWidth <= rights.maxWidth;
        bool shares = rights.maxLossBps <= BPS && rights.maxLeftoverBps <= BPS;
        // Stops that meet, as two left at zero do, would let the keeper close at any price.
        bool stopsApart = rights.stopBelow < rights.stopAbove;
        if (rights.keeper == address(0) || !ordered || !shares || !stopsApart) revert InvalidRights();
    }

    function _checkSpot(int24 spotTick, int24 meanTick, uint16 limit) private pure {
        if (SignedMath.abs(spotTick - meanTick) > limit) revert SpotFarFromMean(spotTick, meanTick, limit);
    }

    function _valueOf(Watch memory watch, Job memory job, uint128 liquidity) private pure returns (uint256) {
        if (liquidity == 0) return 0;
        return Valuation.ofLiquidity(watch.meanSqrtPriceX96, job.tickLower, job.tickUpper, liquidity);
    }

    function _shareBpsUp(uint256 part, uint256 whole) private pure returns (uint256) {
        return part == 0 ? 0 : Math.ceilDiv(part * BPS, whole);
    }
}
