// SPDX-License-Identifier: GPL-2.0-or-later
pragma solidity ^0.8.28;

import {StorageSlot} from "@openzeppelin/contracts/utils/StorageSlot.sol";

/// @notice Put for a moment in place of another contract's code, it fills that contract's storage in one transaction.
contract StorageWriter {
    function write(uint256[] calldata slots, uint256[] calldata values) external {
        for (uint256 i; i < slots.length; ++i) {
            StorageSlot.getUint256Slot(bytes32(slots[i])).value = values[i];
        }
    }
}
