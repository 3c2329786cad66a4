// SPDX-License-Identifier: GPL-2.0-or-later
pragma solidity ^0.8.28;

import {IPool} from "./IPool.sol";

/// @notice Reads many of a pool's ticks in one `eth_call` of its creation code. It is never deployed.
/// @dev The answer comes back as a revert, since what a constructor returns is limited to the size of a contract.
contract TickReader {
    struct Tick {
        int24 tick;
        uint128 liquidityGross;
        int128 liquidityNet;
        uint256 feeGrowthOutside0X128;
        uint256 feeGrowthOutside1X128;
    }

    /// @dev A call ends after the word in which it passes this many ticks, or words, to stay within a node's gas cap.
    uint256 private constant ENOUGH_TICKS = 400;
    int256 private constant ENOUGH_WORDS = 1000;

    /// @param nextWord The first word of the bitmap that is still to be read.
    error Ticks(Tick[] ticks, int256 nextWord);

    constructor(IPool pool, int256 firstWord, int256 lastWord) {
        int256 spacing = pool.tickSpacing();
        Tick[] memory found = new Tick[](ENOUGH_TICKS + 256);
        uint256 count;
        int256 word = firstWord;
        for (; word <= lastWord && word < firstWord + ENOUGH_WORDS && count < ENOUGH_TICKS; ++word) {
            uint256 bitmap = pool.tickBitmap(int16(word));
            for (int256 bit; bitmap != 0; ++bit) {
                if (bitmap & 1 != 0) {
                    _read(pool, int24((word * 256 + bit) * spacing), found[count]);
                    ++count;
                }
                bitmap >>= 1;
            }
        }
        Tick[] memory ticks = new Tick[](count);
        for (uint256 i; i < count; ++i) ticks[i] = found[i];
        revert Ticks(ticks, word);
    }

    function _read(IPool pool, int24 tick, Tick memory into) private view {
        into.tick = tick;
        (into.liquidityGross, into.liquidityNet, into.feeGrowthOutside0X128, into.feeGrowthOutside1X128) = pool.ticks(
            tick
        );
    }
}
