// SPDX-License-Identifier: GPL-2.0-or-later
pragma solidity ^0.8.28;

/// @notice Answers as a Chainlink price feed or sequencer uptime feed does.
contract MockFeed {
    int256 private _answer;
    uint256 private _time;

    function set(int256 answer, uint256 time) external {
        (_answer, _time) = (answer, time);
    }

    function latestRoundData() external view returns (uint80, int256, uint256, uint256, uint80) {
        return (1, _answer, _time, _time, 1);
    }

    function decimals() external pure returns (uint8) {
        return 8;
    }
}
