// SPDX-License-Identifier: GPL-2.0-or-later
pragma solidity ^0.8.28;

/// @notice The parts of UniswapV3Pool that replaying and reading a pool need.
interface IPool {
    function swap(address recipient, bool zeroForOne, int256 amountSpecified, uint160 limit, bytes calldata data)
        external
        returns (int256 amount0, int256 amount1);

    function mint(address recipient, int24 tickLower, int24 tickUpper, uint128 amount, bytes calldata data)
        external
        returns (uint256 amount0, uint256 amount1);

    function burn(int24 tickLower, int24 tickUpper, uint128 amount) external returns (uint256 amount0, uint256 amount1);

    function flash(address recipient, uint256 amount0, uint256 amount1, bytes calldata data) external;

    function setFeeProtocol(uint8 feeProtocol0, uint8 feeProtocol1) external;

    function token0() external view returns (address);

    function token1() external view returns (address);

    function tickSpacing() external view returns (int24);

    /// @dev The first two of its results.
    function slot0() external view returns (uint160 sqrtPriceX96, int24 tick);

    function liquidity() external view returns (uint128);

    function feeGrowthGlobal0X128() external view returns (uint256);

    function feeGrowthGlobal1X128() external view returns (uint256);

    function tickBitmap(int16 word) external view returns (uint256);

    /// @dev The first four of its results.
    function ticks(int24 tick) external view returns (uint128 gross, int128 net, uint256 outside0, uint256 outside1);
}
