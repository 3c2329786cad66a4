// SPDX-License-Identifier: GPL-2.0-or-later
pragma solidity ^0.8.28;

import {IERC20, SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {Replayer} from "./Replayer.sol";

/// @notice A `Replayer` for a fork, whose real tokens cannot be minted: it pays pools from a balance of its own.
/// @dev For development chains only.
contract FundedReplayer is Replayer {
    function _payPool(address token, uint256 amount) internal override {
        SafeERC20.safeTransfer(IERC20(token), msg.sender, amount);
    }
}
