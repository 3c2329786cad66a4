// SPDX-License-Identifier: GPL-2.0-or-later
pragma solidity ^0.8.28;

import {IUniswapV3Pool} from "../interfaces/IUniswapV3.sol";

/// @notice A pool's current and time-weighted ticks.
library Oracle {
    /// @notice The pool does not remember that far back. Anyone can call its `increaseObservationCardinalityNext`.
    error TooFewObservations(address pool, uint32 twapSeconds);

    function spotTick(IUniswapV3Pool pool) internal view returns (int24 tick) {
        (, tick) = pool.slot0();
    }

    /// @notice The mean tick of the last `period` seconds, rounded down, and the tick of the last second. Nothing that
    /// is done at the current timestamp changes either.
    function pastTicks(IUniswapV3Pool pool, uint32 period) internal view returns (int24 mean, int24 recent) {
        uint32[] memory secondsAgos = new uint32[](3);
        (secondsAgos[0], secondsAgos[1]) = (period, 1);
        try pool.observe(secondsAgos) returns (int56[] memory cumulatives) {
            int256 sum = cumulatives[2] - cumulatives[0];
            int256 divisor = int256(uint256(period));
            // Division rounds towards zero, which is upwards for a negative mean.
            mean = int24(sum % divisor < 0 ? sum / divisor - 1 : sum / divisor);
            recent = int24(cumulatives[2] - cumulatives[1]);
        } catch Error(string memory) {
            revert TooFewObservations(address(pool), period);
        }
    }
}
