// SPDX-License-Identifier: GPL-2.0-or-later
pragma solidity ^0.8.28;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {SignedMath} from "@openzeppelin/contracts/utils/math/SignedMath.sol";

/// @notice Values tokens and liquidity at a given price, for comparing what an owner has before and after an action.
/// @dev Values are in 2^-96ths of the geometric mean of the two tokens' smallest units, so that they keep their
/// precision whichever token is the dearer. They only ever decide whether to revert, never what is paid.
library Valuation {
    uint256 private constant Q96 = 1 << 96;
    uint256 private constant Q128 = 1 << 128;
    /// @dev 1.0001^(-1/2), the square-root price of tick -1.
    uint256 private constant TICK_STEP_X128 = 0xfffcb933bd6fad37aa2d162d1a594001;

    function ofTokens(uint256 sqrtPriceX96, uint256 amount0, uint256 amount1) internal pure returns (uint256) {
        return amount0 * sqrtPriceX96 + Math.mulDiv(amount1, Q96 * Q96, sqrtPriceX96);
    }

    /// @notice The value of the tokens that a position would hold if the pool stood at `sqrtPriceX96`.
    function ofLiquidity(
        uint256 sqrtPriceX96,
        int24 tickLower,
        int24 tickUpper,
        uint128 liquidity
    ) internal pure returns (uint256) {
        uint256 lower = sqrtPriceAt(tickLower);
        uint256 upper = sqrtPriceAt(tickUpper);
        uint256 within = Math.min(Math.max(sqrtPriceX96, lower), upper);
        uint256 amount0 = Math.mulDiv(liquidity * Q96, upper - within, upper) / within;
        uint256 amount1 = Math.mulDiv(liquidity, within - lower, Q96);
        return ofTokens(sqrtPriceX96, amount0, amount1);
    }

    /// @notice 1.0001^(tick/2) in Q64.96, by repeated squaring. It is Uniswap's to within a unit or one part in 10^18.
    function sqrtPriceAt(int24 tick) internal pure returns (uint256) {
        uint256 ratioX128 = Q128;
        uint256 powerX128 = TICK_STEP_X128;
        // Neither factor passes 2^128 and one is always below it, so no product overflows.
        unchecked {
            for (uint256 bits = SignedMath.abs(tick); bits != 0; bits >>= 1) {
                if (bits & 1 == 1) ratioX128 = (ratioX128 * powerX128) >> 128;
                powerX128 = (powerX128 * powerX128) >> 128;
            }
        }
        return tick > 0 ? (Q128 * Q96) / ratioX128 : ratioX128 >> 32;
    }
}
