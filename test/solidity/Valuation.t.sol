// SPDX-License-Identifier: GPL-2.0-or-later
pragma solidity ^0.8.28;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {IPositionOperator} from "../../contracts/interfaces/IPositionOperator.sol";
import {IUniswapV3Pool} from "../../contracts/interfaces/IUniswapV3.sol";
import {Oracle} from "../../contracts/libraries/Oracle.sol";
import {Valuation} from "../../contracts/libraries/Valuation.sol";
import {Market} from "./support/Market.sol";
import {VM} from "./support/Vm.sol";

interface IPoolCreator {
    function createPool(address tokenA, address tokenB, uint24 fee) external returns (IUniswapV3Pool);
}

interface IUninitializedPool {
    function initialize(uint160 sqrtPriceX96) external;
}

/// @notice Checks the valuation against Uniswap's own contracts, over the whole range of prices.
contract ValuationTest is Market {
    IUniswapV3Pool private _first;
    IUniswapV3Pool private _second;

    function setUp() external {
        _installMarket();
        IPoolCreator factory = IPoolCreator(address(manager.factory()));
        _first = factory.createPool(address(token0), address(token1), 3000);
        _second = factory.createPool(address(token0), address(token1), 10_000);
    }

    /// @dev A pool puts a price just above ours in the tick, and one just below ours in the tick before.
    function testFindsTheSquareRootPriceOfATick(uint256 seed) external {
        int24 tick = int24(int256(seed % (2 * 887_271 + 1)) - 887_271);
        uint256 price = Valuation.sqrtPriceAt(tick);
        uint256 margin = price / 1e18 + 2;
        IUninitializedPool(address(_first)).initialize(uint160(price + margin));
        IUninitializedPool(address(_second)).initialize(uint160(price - margin));
        VM.assertEq(Oracle.spotTick(_first), tick);
        VM.assertEq(Oracle.spotTick(_second), tick - 1);
    }

    /// @dev Liquidity is worth the tokens that the pool took for it, below, within and above its range.
    function testValuesLiquidityAsThePoolCharges(uint256 seed, int8 offset) external {
        int24 tick = int24(int256(seed % 400_000) - 200_000);
        uint256 price = Valuation.sqrtPriceAt(tick);
        IUninitializedPool(address(_first)).initialize(uint160(price));
        IPositionOperator.OpenParams memory params = _openParams(1000 ether, 1000 ether);
        params.fee = 3000;
        params.tickLower = (tick / 60 + offset - 50) * 60;
        params.tickUpper = params.tickLower + 6000;

        uint256 before = _worth(price);
        uint128 liquidity = manager.positions(_open(ALICE, params)).liquidity;
        uint256 paid = before - _worth(price);
        uint256 value = Valuation.ofLiquidity(price, params.tickLower, params.tickUpper, liquidity);
        VM.assertLe(Math.max(paid, value) - Math.min(paid, value), Valuation.ofTokens(price, 2, 2) + paid / 1e15);
    }

    function testValuesTokensByTheirPrice() external pure {
        // At a square-root price of 3, one token0 is worth nine token1.
        VM.assertEq(Valuation.ofTokens(3 << 96, 1 ether, 0), Valuation.ofTokens(3 << 96, 0, 9 ether));
        VM.assertEq(Valuation.ofTokens(3 << 96, 1, 9), 6 << 96);
    }

    function _worth(uint256 price) private view returns (uint256) {
        return Valuation.ofTokens(price, token0.balanceOf(ALICE), token1.balanceOf(ALICE));
    }
}
