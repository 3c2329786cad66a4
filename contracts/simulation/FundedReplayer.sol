// SPDX-License-Identifier: GPL-2.0-or-later
pragma solidity ^0.8.28;

import {Proxy} from "@openzeppelin/contracts/proxy/Proxy.sol";
import {IERC20, SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {IPool} from "./IPool.sol";

/// @notice A `Replayer` for a fork, whose real tokens cannot be minted: it pays pools from a balance of its own.
/// @dev For development chains only. It pays whoever asks.
contract FundedReplayer is Proxy {
    address private immutable replayer;

    constructor(address replayer_) {
        replayer = replayer_;
    }

    receive() external payable {
        _fallback();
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

    function _implementation() internal view override returns (address) {
        return replayer;
    }

    function _pay(uint256 amount0, uint256 amount1) private {
        if (amount0 != 0) SafeERC20.safeTransfer(IERC20(IPool(msg.sender).token0()), msg.sender, amount0);
        if (amount1 != 0) SafeERC20.safeTransfer(IERC20(IPool(msg.sender).token1()), msg.sender, amount1);
    }
}
