// SPDX-License-Identifier: GPL-2.0-or-later
pragma solidity ^0.8.28;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {IPool} from "./IPool.sol";
import {SimulationToken} from "./SimulationToken.sol";

/// @notice Plays the rest of the market on a real pool: a history's traders and providers, and the arbitrageur.
/// @dev For development chains only. It pays by minting, and owns the factory so that it can set the protocol fee.
/// It decides from the pool's own state, and is told nothing that the model worked out with the strategy in the pool.
contract Replayer {
    enum Kind {
        None,
        Swap,
        Liquidity,
        Flash,
        FeeProtocol,
        Arbitrage
    }

    struct Market {
        IPool pool;
        /// @dev Where the history's last swap ended.
        uint160 recordedPrice;
        /// @dev The square root of one less the fee, in Q64.
        uint256 bandX64;
        /// @dev Whether each swap ends at its recorded price, rather than bringing its recorded amount.
        bool followsPrice;
    }

    /// @dev A step's own amounts, and the pool after it and any arbitrage.
    struct Outcome {
        int256 amount0;
        int256 amount1;
        uint160 sqrtPriceX96;
        int24 tick;
        uint128 liquidity;
        uint256 feeGrowthGlobal0X128;
        uint256 feeGrowthGlobal1X128;
    }

    uint160 private constant LOWEST_LIMIT = 4295128740;
    uint160 private constant HIGHEST_LIMIT = 1461446703485210103287273052203988822378723970341;
    uint256 private constant ZERO_FOR_ONE = 1 << 200;
    uint256 private constant LIMITED = 1 << 201;

    address private transient _token0;
    address private transient _token1;

    event Replayed(Outcome[] outcomes);

    /// @param steps Two words each. The first is a signed amount. The second has the kind in its top byte, then the
    /// flags, and in its low 192 bits a price, two ticks or a second amount.
    /// @param traced Whether to emit each step's outcome.
    function replay(Market calldata opening, uint256[] calldata steps, bool traced) external {
        Market memory market = opening;
        _use(market.pool);
        Outcome[] memory outcomes = new Outcome[](traced ? steps.length / 2 : 0);
        (uint160 price,) = market.pool.slot0();
        for (uint256 i; i < steps.length; i += 2) {
            (int256 amount0, int256 amount1) = _step(market, price, int256(steps[i]), steps[i + 1]);
            price = _arbitrage(market, Kind(steps[i + 1] >> 248));
            if (traced) _describe(market.pool, amount0, amount1, outcomes[i / 2]);
        }
        if (traced) emit Replayed(outcomes);
    }

    /// @notice An exact-input swap with no limit, as one half of a sandwich.
    function trade(IPool pool, bool zeroForOne, int256 amountIn) external {
        _use(pool);
        pool.swap(address(this), zeroForOne, amountIn, zeroForOne ? LOWEST_LIMIT : HIGHEST_LIMIT, "");
    }

    function uniswapV3SwapCallback(int256 amount0, int256 amount1, bytes calldata) external {
        _pay(amount0 > 0 ? uint256(amount0) : 0, amount1 > 0 ? uint256(amount1) : 0);
    }

    function uniswapV3MintCallback(uint256 amount0, uint256 amount1, bytes calldata) external {
        _pay(amount0, amount1);
    }

    function uniswapV3FlashCallback(uint256, uint256, bytes calldata data) external {
        (uint256 paid0, uint256 paid1) = abi.decode(data, (uint256, uint256));
        _pay(paid0, paid1);
    }

    function _payPool(address token, uint256 amount) internal virtual {
        SimulationToken(token).mint(msg.sender, amount);
    }

    function _step(Market memory market, uint160 price, int256 amount, uint256 word) private returns (int256, int256) {
        Kind kind = Kind(word >> 248);
        if (kind == Kind.Swap) return _swap(market, price, amount, word);
        if (kind == Kind.Liquidity) return _changeLiquidity(market.pool, amount, word);
        if (kind == Kind.Flash && market.pool.liquidity() != 0) {
            market.pool.flash(address(this), 0, 0, abi.encode(amount, uint192(word)));
            return (amount, int256(uint256(uint192(word))));
        }
        if (kind == Kind.FeeProtocol) market.pool.setFeeProtocol(uint8(word & 15), uint8(word) >> 4);
        return (0, 0);
    }

    function _swap(Market memory market, uint160 price, int256 amount, uint256 word) private returns (int256, int256) {
        bool onRecord = price == market.recordedPrice;
        uint160 end = uint160(word);
        market.recordedPrice = end;
        if (market.followsPrice) return _swapTo(market.pool, price, end);

        bool zeroForOne = word & ZERO_FOR_ONE != 0;
        uint160 limit = zeroForOne ? LOWEST_LIMIT : HIGHEST_LIMIT;
        if (word & LIMITED != 0) limit = onRecord ? end : _edge(market, zeroForOne);
        if (zeroForOne ? limit >= price : limit <= price) return (0, 0);
        return market.pool.swap(address(this), zeroForOne, amount, limit, "");
    }

    function _changeLiquidity(IPool pool, int256 delta, uint256 word) private returns (int256, int256) {
        (int24 tickLower, int24 tickUpper) = (int24(uint24(word >> 24)), int24(uint24(word)));
        (uint256 amount0, uint256 amount1) = delta > 0
            ? pool.mint(address(this), tickLower, tickUpper, uint128(uint256(delta)), "")
            : pool.burn(tickLower, tickUpper, uint128(uint256(-delta)));
        return (int256(amount0), int256(amount1));
    }

    /// @dev After a swap, trades the pool back to the edge of the fee band around the recorded price if it is outside.
    /// @return price Where the pool then stands.
    function _arbitrage(Market memory market, Kind after_) private returns (uint160 price) {
        (price,) = market.pool.slot0();
        if (price == market.recordedPrice || market.followsPrice) return price;
        if (after_ != Kind.Swap && after_ != Kind.Arbitrage) return price;
        bool isBelow = price < market.recordedPrice;
        uint160 edge = _edge(market, isBelow);
        if (isBelow ? price >= edge : price <= edge) return price;
        _swapTo(market.pool, price, edge);
        return edge;
    }

    function _swapTo(IPool pool, uint160 price, uint160 target) private returns (int256, int256) {
        if (price == target) return (0, 0);
        return pool.swap(address(this), target < price, type(int256).max, target, "");
    }

    function _use(IPool pool) private {
        (_token0, _token1) = (pool.token0(), pool.token1());
    }

    function _pay(uint256 amount0, uint256 amount1) private {
        if (amount0 != 0) _payPool(_token0, amount0);
        if (amount1 != 0) _payPool(_token1, amount1);
    }

    function _describe(IPool pool, int256 amount0, int256 amount1, Outcome memory outcome) private view {
        (outcome.amount0, outcome.amount1) = (amount0, amount1);
        (outcome.sqrtPriceX96, outcome.tick) = pool.slot0();
        outcome.liquidity = pool.liquidity();
        outcome.feeGrowthGlobal0X128 = pool.feeGrowthGlobal0X128();
        outcome.feeGrowthGlobal1X128 = pool.feeGrowthGlobal1X128();
    }

    function _edge(Market memory market, bool below) private pure returns (uint160) {
        uint256 recorded = market.recordedPrice;
        return uint160(
            below
                ? Math.max(LOWEST_LIMIT, (recorded * market.bandX64) >> 64)
                : Math.min(HIGHEST_LIMIT, (recorded << 64) / market.bandX64)
        );
    }
}
