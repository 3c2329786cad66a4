// SPDX-License-Identifier: GPL-2.0-or-later
pragma solidity ^0.8.28;

/// @notice Put for a moment in place of another contract's code, it fills that contract's storage in one transaction.
contract StorageWriter {
    function write(uint256[] calldata slots, uint256[] calldata values) external {
        for (uint256 i; i < slots.length; ++i) {
            (uint256 slot, uint256 value) = (slots[i], values[i]);
            // solhint-disable-next-line no-inline-assembly -- Solidity cannot name another contract's slots
            assembly {
                sstore(slot, value)
            }
        }
    }
}
