// SPDX-License-Identifier: GPL-2.0-or-later
pragma solidity ^0.8.28;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {IERC721} from "@openzeppelin/contracts/token/ERC721/IERC721.sol";
import {IPositionOperator, Permit, Swap} from "../../../contracts/interfaces/IPositionOperator.sol";
import {Acceptance, ITermsOfService} from "../../../contracts/interfaces/ITermsOfService.sol";
import {IPositionManager, IUniswapV3Pool, IWrappedEther} from "../../../contracts/interfaces/IUniswapV3.sol";
import {Valuation} from "../../../contracts/libraries/Valuation.sol";
import {Deploy} from "./Deploy.sol";
import {QuirkyToken} from "./QuirkyToken.sol";
import {VM} from "./Vm.sol";

interface IPoolInitializer {
    function createAndInitializePoolIfNecessary(address, address, uint24, uint160) external returns (IUniswapV3Pool);
}

interface IObservingPool {
    function increaseObservationCardinalityNext(uint16 next) external;
}

interface IAcceptor {
    function accept(bytes32 hash) external;
}

/// @notice Uniswap's published bytecode and the operator, with one pool at tick 0 between a token and wrapped ether.
/// The keeper provides the pool's standing liquidity, so it is on the other side of every swap.
abstract contract Market {
    address internal constant ALICE = address(0xa11ce);
    address internal constant BOB = address(0xb0b);
    address internal constant KEEPER = address(0x4ee9e4);
    uint24 internal constant FEE = 500;
    uint256 internal constant NEVER = type(uint256).max;

    IPositionOperator public operator;
    IPositionManager public manager;
    IERC20 public token0;
    IERC20 public token1;
    QuirkyToken internal coin;
    IUniswapV3Pool internal pool;

    /// @dev The keeper pays for `_pushTo`.
    function uniswapV3SwapCallback(int256 amount0Delta, int256 amount1Delta, bytes calldata) external {
        VM.prank(KEEPER);
        if (amount0Delta > 0) token0.transfer(msg.sender, uint256(amount0Delta));
        else token1.transfer(msg.sender, uint256(amount1Delta));
    }

    function _installMarket() internal {
        coin = new QuirkyToken();
        address wrappedEther = Deploy.own("WrappedEther", "");
        (token0, token1) = (coin, IERC20(wrappedEther));
        if (address(token0) > address(token1)) (token0, token1) = (token1, token0);
        manager = IPositionManager(Deploy.manager(Deploy.factory(), wrappedEther));
        pool = IPoolInitializer(address(manager)).createAndInitializePoolIfNecessary(
            address(token0),
            address(token1),
            FEE,
            1 << 96
        );
        IObservingPool(address(pool)).increaseObservationCardinalityNext(8);
        ITermsOfService terms = Deploy.terms();
        operator = IPositionOperator(Deploy.own("PositionOperator", abi.encode(manager, terms)));

        address[3] memory users = [ALICE, BOB, KEEPER];
        for (uint256 i = 0; i < users.length; ++i) _enrol(users[i], terms, IWrappedEther(wrappedEther));
        IPositionOperator.OpenParams memory standing = _openParams(2000 ether, 2000 ether);
        (standing.tickLower, standing.tickUpper) = (-20_000, 20_000);
        _open(KEEPER, standing);
    }

    function _open(address user, IPositionOperator.OpenParams memory params) internal returns (uint256 tokenId) {
        VM.prank(user);
        (tokenId, ) = operator.open(params, _noAcceptance(), _noPermits());
    }

    function _pushTo(int24 tick) internal {
        (uint160 price, ) = pool.slot0();
        uint160 target = _priceIn(tick);
        if (target != price) pool.swap(KEEPER, target < price, type(int128).max, target, "");
    }

    function _openParams(
        uint256 amount0,
        uint256 amount1
    ) internal view returns (IPositionOperator.OpenParams memory params) {
        (params.token0, params.token1, params.fee) = (address(token0), address(token1), FEE);
        (params.tickLower, params.tickUpper) = (-600, 600);
        (params.amount0, params.amount1, params.deadline) = (amount0, amount1, NEVER);
    }

    /// @dev A hair above the tick's own price, so that it is surely within the tick.
    function _priceIn(int24 tick) internal pure returns (uint160) {
        return uint160(Valuation.sqrtPriceAt(tick) + 1e6);
    }

    function _sell(bool zeroForOne, uint256 amountIn) internal pure returns (Swap memory) {
        return Swap(zeroForOne, amountIn, 0, 0);
    }

    function _noAcceptance() internal pure returns (Acceptance memory) {
        return Acceptance(0, "");
    }

    function _noPermits() internal pure returns (Permit[] memory) {
        return new Permit[](0);
    }

    function _enrol(address user, ITermsOfService terms, IWrappedEther wrappedEther) private {
        coin.mint(user, 1e6 ether);
        VM.deal(user, 2e6 ether);
        VM.startPrank(user);
        wrappedEther.deposit{value: 1e6 ether}();
        token0.approve(address(operator), type(uint256).max);
        token1.approve(address(operator), type(uint256).max);
        IERC721(address(manager)).setApprovalForAll(address(operator), true);
        IAcceptor(address(terms)).accept(terms.latestAcceptanceMessageHash());
        VM.stopPrank();
    }
}
