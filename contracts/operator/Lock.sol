// SPDX-License-Identifier: GPL-2.0-or-later
pragma solidity ^0.8.28;

/// @notice A reentrancy lock in transient storage.
/// @dev OpenZeppelin's is in assembly, which draws a compiler warning on every build.
abstract contract Lock {
    bool private transient _locked;

    error Reentered();

    modifier nonReentrant() {
        _lock();
        _;
        _locked = false;
    }

    function _lock() private {
        if (_locked) revert Reentered();
        _locked = true;
    }
}
