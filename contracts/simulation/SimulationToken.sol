// SPDX-License-Identifier: GPL-2.0-or-later
pragma solidity ^0.8.28;

import {ERC20} from "@openzeppelin/contracts/token/ERC20/ERC20.sol";

/// @notice Stands in for a real token on a development chain. Anyone can mint and burn it.
/// @dev It needs no constructor, so its code can be put at any address.
contract SimulationToken is ERC20("", "") {
    string private _label;
    uint8 private _decimals;

    function describe(string calldata symbol_, uint8 decimals_) external {
        _label = symbol_;
        _decimals = decimals_;
    }

    function mint(address to, uint256 amount) external {
        _mint(to, amount);
    }

    function burn(address from, uint256 amount) external {
        _burn(from, amount);
    }

    function name() public view override returns (string memory) {
        return _label;
    }

    function symbol() public view override returns (string memory) {
        return _label;
    }

    function decimals() public view override returns (uint8) {
        return _decimals;
    }
}
