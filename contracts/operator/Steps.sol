// SPDX-License-Identifier: GPL-2.0-or-later
pragma solidity ^0.8.28;

import {IERC20Permit} from "@openzeppelin/contracts/token/ERC20/extensions/IERC20Permit.sol";
import {IERC20, SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {Address} from "@openzeppelin/contracts/utils/Address.sol";
import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {SafeCast} from "@openzeppelin/contracts/utils/math/SafeCast.sol";
import {IPositionOperator, Permit, Swap} from "../interfaces/IPositionOperator.sol";
import {IPositionManager, IUniswapV3Factory, IUniswapV3Pool, IWrappedEther} from "../interfaces/IUniswapV3.sol";

/// @notice The position that one call works on, and the funds that the call holds for its owner.
struct Job {
    uint256 tokenId;
    address owner;
    /// @dev The account approved for this one NFT.
    address approved;
    /// @dev How many permits the NFT has had.
    uint96 nonce;
    address token0;
    address token1;
    uint24 fee;
    /// @dev Zero until `_poolOf` has looked it up.
    address pool;
    int24 tickLower;
    int24 tickUpper;
    uint128 liquidity;
    /// @dev Counted, never read from a balance, so tokens sent to the operator change nothing.
    uint256 held0;
    uint256 held1;
}

/// @notice The steps that the operator's actions are made of. Every movement of funds is here; no authorisation is.
abstract contract Steps is IPositionOperator {
    using SafeERC20 for IERC20;

    /// @dev The widest price limits that a pool accepts.
    uint160 private constant LOWEST_LIMIT = 4295128740;
    uint160 private constant HIGHEST_LIMIT = 1461446703485210103287273052203988822378723970341;

    IPositionManager public immutable positionManager;
    IUniswapV3Factory public immutable factory;
    IWrappedEther public immutable wrappedEther;

    /// @dev The factory's pool that is swapping for us right now, and may ask once to be paid.
    address private transient _swappingPool;

    constructor(IPositionManager positionManager_) {
        positionManager = positionManager_;
        factory = positionManager_.factory();
        wrappedEther = positionManager_.WETH9();
    }

    receive() external payable {
        if (msg.sender != address(wrappedEther)) revert UnexpectedEther(msg.value);
    }

    function uniswapV3SwapCallback(int256 amount0Delta, int256 amount1Delta, bytes calldata data) external {
        _payPool(amount0Delta, amount1Delta, data);
    }

    function pancakeV3SwapCallback(int256 amount0Delta, int256 amount1Delta, bytes calldata data) external {
        _payPool(amount0Delta, amount1Delta, data);
    }

    /// @dev A permit that fails is ignored, since anyone may have submitted it first. If the approval is really
    /// missing, the step that needs it reverts.
    function _usePermits(Job memory job, Permit[] calldata permits) internal {
        for (uint256 i = 0; i < permits.length; ++i) {
            Permit memory p = permits[i];
            // Neither outcome of a permit needs handling.
            // solhint-disable no-empty-blocks
            if (p.token == address(positionManager)) {
                try positionManager.permit(address(this), p.value, p.deadline, p.v, p.r, p.s) {} catch {}
            } else if (p.token == job.token0 || p.token == job.token1) {
                IERC20Permit token = IERC20Permit(p.token);
                try token.permit(msg.sender, address(this), p.value, p.deadline, p.v, p.r, p.s) {} catch {}
            } else {
                revert UnexpectedPermit(p.token);
            }
            // solhint-enable no-empty-blocks
        }
    }

    /// @dev Takes funds from the caller, and from nobody else.
    function _take(Job memory job, uint256 amount0, uint256 amount1) internal {
        job.held0 += amount0;
        job.held1 += amount1;
        if (msg.value != 0) {
            if (job.token0 == address(wrappedEther) && msg.value == amount0) amount0 = 0;
            else if (job.token1 == address(wrappedEther) && msg.value == amount1) amount1 = 0;
            else revert UnexpectedEther(msg.value);
            wrappedEther.deposit{value: msg.value}();
        }
        if (amount0 != 0) IERC20(job.token0).safeTransferFrom(msg.sender, address(this), amount0);
        if (amount1 != 0) IERC20(job.token1).safeTransferFrom(msg.sender, address(this), amount1);
    }

    function _swap(Job memory job, Swap memory swap) internal {
        if (swap.amountIn == 0) return;
        bool zeroForOne = swap.zeroForOne;
        uint256 held = zeroForOne ? job.held0 : job.held1;
        if (swap.amountIn > held) revert SwapExceedsFunds(swap.amountIn, held);

        IUniswapV3Pool pool = _poolOf(job);
        (uint256 amountIn, uint256 amountOut) = _callSwap(pool, zeroForOne ? job.token0 : job.token1, swap);
        if (amountOut < swap.minAmountOut) revert TooLittleReceived(amountOut, swap.minAmountOut);

        if (zeroForOne) (job.held0, job.held1) = (held - amountIn, job.held1 + amountOut);
        else (job.held0, job.held1) = (job.held0 + amountOut, held - amountIn);
        emit Swapped(address(pool), zeroForOne, amountIn, amountOut);
    }

    /// @dev Mints the job's range straight to its owner, and makes that the job's position.
    function _mint(Job memory job, uint256 amount0Min, uint256 amount1Min) internal {
        address pool = address(_poolOf(job));
        _offer(job);
        (uint256 tokenId, uint128 liquidity, uint256 amount0, uint256 amount1) = positionManager.mint(
            IPositionManager.MintParams({
                token0: job.token0,
                token1: job.token1,
                fee: job.fee,
                tickLower: job.tickLower,
                tickUpper: job.tickUpper,
                amount0Desired: job.held0,
                amount1Desired: job.held1,
                amount0Min: amount0Min,
                amount1Min: amount1Min,
                recipient: job.owner,
                deadline: block.timestamp
            })
        );
        job.tokenId = tokenId;
        job.liquidity = liquidity;
        emit Opened(tokenId, job.owner, pool, job.tickLower, job.tickUpper);
        _settleOffer(job, liquidity, amount0, amount1);
    }

    function _increase(Job memory job, uint256 amount0Min, uint256 amount1Min) internal returns (uint128) {
        _offer(job);
        (uint128 liquidity, uint256 amount0, uint256 amount1) = positionManager.increaseLiquidity(
            IPositionManager.IncreaseLiquidityParams({
                tokenId: job.tokenId,
                amount0Desired: job.held0,
                amount1Desired: job.held1,
                amount0Min: amount0Min,
                amount1Min: amount1Min,
                deadline: block.timestamp
            })
        );
        _settleOffer(job, liquidity, amount0, amount1);
        return liquidity;
    }

    /// @dev Removes `liquidity`, if any, and collects everything owed. It must be a job's first movement of funds.
    /// The job's held amounts become what `recipient` got, so pay them out only if that was this contract.
    function _withdraw(
        Job memory job,
        uint128 liquidity,
        uint256 amount0Min,
        uint256 amount1Min,
        address recipient
    ) internal returns (uint256 fees0, uint256 fees1) {
        (uint256 principal0, uint256 principal1) = _decrease(job.tokenId, liquidity, amount0Min, amount1Min);
        (job.held0, job.held1) = positionManager.collect(
            IPositionManager.CollectParams(job.tokenId, recipient, type(uint128).max, type(uint128).max)
        );
        // The pool rounds on its own account, and can pay a few units less than the position manager promised.
        principal0 = Math.min(principal0, job.held0);
        principal1 = Math.min(principal1, job.held1);
        fees0 = job.held0 - principal0;
        fees1 = job.held1 - principal1;
        emit Withdrawn(job.tokenId, liquidity, principal0, principal1, fees0, fees1);
    }

    function _burn(Job memory job) internal {
        positionManager.burn(job.tokenId);
        emit Closed(job.tokenId, job.owner);
    }

    /// @dev Sends all that the job holds to the position's owner.
    function _payOut(Job memory job, bool unwrap) internal {
        _pay(job.token0, job.owner, job.held0, unwrap);
        _pay(job.token1, job.owner, job.held1, unwrap);
    }

    function _load(uint256 tokenId) internal view returns (Job memory job) {
        IPositionManager.Position memory position = positionManager.positions(tokenId);
        job.tokenId = tokenId;
        job.owner = positionManager.ownerOf(tokenId);
        job.approved = position.operator;
        job.nonce = position.nonce;
        job.token0 = position.token0;
        job.token1 = position.token1;
        job.fee = position.fee;
        job.tickLower = position.tickLower;
        job.tickUpper = position.tickUpper;
        job.liquidity = position.liquidity;
    }

    /// @dev Asks the factory rather than deriving the address, because each fork has its own init-code hash.
    function _poolOf(Job memory job) internal view returns (IUniswapV3Pool) {
        if (job.pool == address(0)) job.pool = factory.getPool(job.token0, job.token1, job.fee);
        if (job.pool == address(0)) revert PoolNotFound(job.token0, job.token1, job.fee);
        return IUniswapV3Pool(job.pool);
    }

    function _callSwap(
        IUniswapV3Pool pool,
        address tokenIn,
        Swap memory swap
    ) private returns (uint256 amountIn, uint256 amountOut) {
        uint160 limit = swap.sqrtPriceLimitX96;
        if (limit == 0) limit = swap.zeroForOne ? LOWEST_LIMIT : HIGHEST_LIMIT;
        _swappingPool = address(pool);
        (int256 delta0, int256 delta1) = pool.swap(
            address(this),
            swap.zeroForOne,
            SafeCast.toInt256(swap.amountIn),
            limit,
            abi.encode(tokenIn)
        );
        return swap.zeroForOne ? (uint256(delta0), uint256(-delta1)) : (uint256(delta1), uint256(-delta0));
    }

    function _payPool(int256 amount0Delta, int256 amount1Delta, bytes calldata data) private {
        if (msg.sender != _swappingPool) revert UnexpectedCallback(msg.sender);
        _swappingPool = address(0);
        int256 owed = amount0Delta > 0 ? amount0Delta : amount1Delta;
        if (owed > 0) IERC20(abi.decode(data, (address))).safeTransfer(msg.sender, uint256(owed));
    }

    function _decrease(
        uint256 tokenId,
        uint128 liquidity,
        uint256 amount0Min,
        uint256 amount1Min
    ) private returns (uint256 amount0, uint256 amount1) {
        if (liquidity != 0) {
            (amount0, amount1) = positionManager.decreaseLiquidity(
                IPositionManager.DecreaseLiquidityParams(tokenId, liquidity, amount0Min, amount1Min, block.timestamp)
            );
        } else if (amount0Min != 0 || amount1Min != 0) {
            revert TooLittleReceived(0, Math.max(amount0Min, amount1Min));
        }
    }

    function _offer(Job memory job) private {
        if (job.held0 != 0) IERC20(job.token0).forceApprove(address(positionManager), job.held0);
        if (job.held1 != 0) IERC20(job.token1).forceApprove(address(positionManager), job.held1);
    }

    function _settleOffer(Job memory job, uint128 liquidity, uint256 amount0, uint256 amount1) private {
        job.held0 = _retract(IERC20(job.token0), job.held0, amount0);
        job.held1 = _retract(IERC20(job.token1), job.held1, amount1);
        emit Deposited(job.tokenId, liquidity, amount0, amount1);
    }

    function _retract(IERC20 token, uint256 offered, uint256 deposited) private returns (uint256 left) {
        if (offered == 0) return 0;
        // The position manager spends any ether that was left in it before our wrapped ether, which must not stay here.
        bool isWrappedEther = address(token) == address(wrappedEther);
        left = isWrappedEther ? token.allowance(address(this), address(positionManager)) : offered - deposited;
        token.forceApprove(address(positionManager), 0);
    }

    function _pay(address token, address owner, uint256 amount, bool unwrap) private {
        if (amount == 0) return;
        if (unwrap && token == address(wrappedEther)) {
            wrappedEther.withdraw(amount);
            Address.sendValue(payable(owner), amount);
        } else {
            IERC20(token).safeTransfer(owner, amount);
        }
    }
}
