// SPDX-License-Identifier: GPL-2.0-or-later
pragma solidity ^0.8.28;

import {Bytes} from "@openzeppelin/contracts/utils/Bytes.sol";
import {IERC721Enumerable} from "@openzeppelin/contracts/token/ERC721/extensions/IERC721Enumerable.sol";
import {IPositionManager} from "../../../contracts/interfaces/IUniswapV3.sol";
import {Market} from "./Market.sol";
import {VM} from "./Vm.sol";

/// @notice Says what things are worth in token1 at the pool's price, by cashing them in on Uniswap's contracts and
/// undoing that. It owes nothing to the operator's own valuation.
abstract contract Appraiser is Market {
    error Fetched(uint256 amount0, uint256 amount1);

    /// @notice Always reverts, with what the position would pay.
    function cashIn(uint256 tokenId, bool withPrincipal) external {
        address owner = manager.ownerOf(tokenId);
        uint128 liquidity = withPrincipal ? manager.positions(tokenId).liquidity : 0;
        if (liquidity != 0) {
            VM.prank(owner);
            manager.decreaseLiquidity(IPositionManager.DecreaseLiquidityParams(tokenId, liquidity, 0, 0, NEVER));
        }
        VM.prank(owner);
        (uint256 amount0, uint256 amount1) = manager.collect(
            IPositionManager.CollectParams(tokenId, owner, type(uint128).max, type(uint128).max)
        );
        revert Fetched(amount0, amount1);
    }

    function _fetch(uint256 tokenId, bool withPrincipal) internal returns (uint256 amount0, uint256 amount1) {
        try this.cashIn(tokenId, withPrincipal) {
            assert(false);
        } catch (bytes memory reason) {
            assert(bytes4(reason) == Fetched.selector);
            return abi.decode(Bytes.slice(reason, 4), (uint256, uint256));
        }
    }

    function _worthOf(uint256 tokenId, bool withPrincipal) internal returns (uint256) {
        (uint256 amount0, uint256 amount1) = _fetch(tokenId, withPrincipal);
        return _inToken1(amount0, amount1);
    }

    /// @dev An account's tokens and positions.
    function _wealthOf(address account) internal returns (uint256 wealth) {
        wealth = _inToken1(token0.balanceOf(account), token1.balanceOf(account));
        IERC721Enumerable nfts = IERC721Enumerable(address(manager));
        for (uint256 i = 0; i < nfts.balanceOf(account); ++i) {
            wealth += _worthOf(nfts.tokenOfOwnerByIndex(account, i), true);
        }
    }

    function _inToken1(uint256 amount0, uint256 amount1) private view returns (uint256) {
        (uint256 sqrtPriceX96, ) = pool.slot0();
        return ((((amount0 * sqrtPriceX96) >> 96) * sqrtPriceX96) >> 96) + amount1;
    }
}
