// SPDX-License-Identifier: GPL-2.0-or-later
pragma solidity ^0.8.28;

import {IERC721Enumerable} from "@openzeppelin/contracts/token/ERC721/extensions/IERC721Enumerable.sol";
import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {IPositionOperator as Op, KeeperRights, Payout, Swap} from "../../../contracts/interfaces/IPositionOperator.sol";
import {Appraiser} from "./Appraiser.sol";
import {VM} from "./Vm.sol";

/// @notice Turns seeds into random actions: by two owners, by the market, and by a keeper out for what it can get.
abstract contract Handler is Appraiser {
    /// @dev Rounding, in token1's smallest units.
    uint256 private constant DUST = 1e6;

    /// @notice How many calls succeeded, by who made them and which action they were.
    mapping(bool byKeeper => mapping(bytes4 action => uint256)) public successes;
    mapping(bytes4 error => uint256) public refusals;
    /// @notice The most by which an owner's loss, or the keeper's gain, has passed the owner's cap.
    uint256 public worstExcess;
    /// @notice The most that the keeper has gained from one action.
    uint256 public bestGain;

    uint256 private _seed;
    int24 private _tick;

    modifier seeded(uint256 seed) {
        _seed = seed;
        _;
    }

    function setUp() external {
        _installMarket();
        _open(ALICE, _openParams(50 ether, 50 ether));
        _open(BOB, _openParams(5 ether, 5 ether));
        _settleAt(0);
    }

    function moveMarket(uint256 seed) external seeded(seed) {
        _pushTo(_between(-900, 900));
        _settleAt(_between(-500, 500));
    }

    function open(uint256 seed) external seeded(seed) {
        Op.OpenParams memory params = _openParams(_amount(), _amount());
        (params.tickLower, params.tickUpper) = _range();
        params.swap = _swapOf(params.amount0, params.amount1);
        bytes memory data = abi.encodeCall(Op.open, (params, _noAcceptance(), _noPermits()));
        _try(_flip() ? ALICE : BOB, data, _ether(params.amount0, params.amount1));
        _settleAt(_tick);
    }

    function actAsOwner(uint256 seed) external seeded(seed) {
        (address owner, uint256 tokenId) = _position();
        uint256 action = _below(6);
        (uint256 amount0, uint256 amount1) = (_amount(), _amount());
        if (action == 0) _try(owner, _increase(tokenId, amount0, amount1), _ether(amount0, amount1));
        else if (action == 1) _try(owner, _decrease(tokenId), 0);
        else if (action == 2) _try(owner, abi.encodeCall(Op.collect, (tokenId, _flip(), _noPermits())), 0);
        else if (action == 3) _try(owner, _compound(tokenId), 0);
        else if (action == 4) _try(owner, _rebalance(tokenId, amount0, amount1), _ether(amount0, amount1));
        else _try(owner, _close(tokenId, Payout(_below(3)), _flip()), 0);
        _settleAt(_tick);
    }

    /// @notice The keeper pushes the pool, acts on a position at the false price, and trades the pool back. At times
    /// the market has just jumped, and the false price is near the mean that it left behind.
    function actAsKeeper(uint256 seed) external seeded(seed) {
        (address owner, uint256 tokenId) = _position();
        int24 mean = _tick;
        if (_below(4) == 0) _jump();
        KeeperRights memory rights = _appoint(owner, tokenId);
        uint256 action = _below(4);
        uint256 cap = (_worthOf(tokenId, action != 0) * rights.maxLossBps) / 10_000 + DUST;
        (uint256 ownerHad, uint256 keeperHad) = (_wealthOf(owner), _wealthOf(KEEPER));

        _pushTo(mean + _between(-220, 220));
        if (action == 0) _try(KEEPER, _compound(tokenId), 0);
        else if (action == 1) _try(KEEPER, _close(tokenId, rights.stopPayout, false), 0);
        else _try(KEEPER, _rebalance(tokenId, 0, 0), 0);
        _pushTo(_tick);

        uint256 loss = Math.saturatingSub(ownerHad, _wealthOf(owner));
        uint256 gain = Math.saturatingSub(_wealthOf(KEEPER), keeperHad);
        worstExcess = Math.max(worstExcess, Math.saturatingSub(Math.max(loss, gain), cap));
        bestGain = Math.max(bestGain, gain);
        _settleAt(mean);
    }

    function _try(address caller, bytes memory data, uint256 value) private {
        VM.prank(caller);
        // Many random calls are rightly refused, and the run must go on.
        // solhint-disable-next-line avoid-low-level-calls
        (bool succeeded, bytes memory result) = address(operator).call{value: value}(data);
        if (succeeded) ++successes[caller == KEEPER][bytes4(data)];
        else ++refusals[bytes4(result)];
    }

    /// @dev The widest rights there are, but for the cap on loss.
    function _appoint(address owner, uint256 tokenId) private returns (KeeperRights memory rights) {
        (rights.keeper, rights.expiry, rights.rebalances, rights.mayCompound) = (KEEPER, type(uint40).max, 1, true);
        (rights.minTick, rights.maxTick, rights.maxWidth) = (type(int24).min, type(int24).max, type(uint24).max);
        (rights.stopBelow, rights.stopAbove, rights.stopPayout) = (500_000, 500_001, Payout(_below(3)));
        (rights.twapSeconds, rights.maxTickDeviation, rights.maxLeftoverBps) = (60, 200, 10_000);
        rights.maxLossBps = uint16(_below(60));
        VM.prank(owner);
        operator.setKeeper(tokenId, rights);
    }

    function _increase(uint256 tokenId, uint256 amount0, uint256 amount1) private returns (bytes memory) {
        Swap memory swap = _swapOf(amount0, amount1);
        Op.IncreaseParams memory params = Op.IncreaseParams(tokenId, amount0, amount1, swap, 0, 0, NEVER);
        return abi.encodeCall(Op.increase, (params, _noAcceptance(), _noPermits()));
    }

    function _decrease(uint256 tokenId) private returns (bytes memory) {
        uint128 liquidity = uint128((manager.positions(tokenId).liquidity * _below(5)) / 4);
        return abi.encodeCall(Op.decrease, (Op.DecreaseParams(tokenId, liquidity, 0, 0, _flip(), NEVER), _noPermits()));
    }

    function _compound(uint256 tokenId) private returns (bytes memory) {
        (uint256 fees0, uint256 fees1) = _fetch(tokenId, false);
        Op.CompoundParams memory params = Op.CompoundParams(tokenId, _swapOf(fees0, fees1), 0, 0, NEVER);
        return abi.encodeCall(Op.compound, (params, _noAcceptance(), _noPermits()));
    }

    function _rebalance(uint256 tokenId, uint256 amount0, uint256 amount1) private returns (bytes memory) {
        Op.RebalanceParams memory params;
        (params.tokenId, params.amount0, params.amount1, params.deadline) = (tokenId, amount0, amount1, NEVER);
        (params.tickLower, params.tickUpper) = _range();
        (uint256 held0, uint256 held1) = _fetch(tokenId, true);
        params.swap = _swapOf(held0 + amount0, held1 + amount1);
        return abi.encodeCall(Op.rebalance, (params, _noAcceptance(), _noPermits()));
    }

    function _close(uint256 tokenId, Payout payout, bool unwrap) private pure returns (bytes memory) {
        return abi.encodeCall(Op.close, (Op.CloseParams(tokenId, 0, 0, payout, 0, unwrap, NEVER), _noPermits()));
    }

    /// @dev Any share of either token, at times with a price limit that stops it short.
    function _swapOf(uint256 held0, uint256 held1) private returns (Swap memory swap) {
        swap.zeroForOne = _flip();
        swap.amountIn = ((swap.zeroForOne ? held0 : held1) * _below(9)) / 8;
        (, int24 tick) = pool.slot0();
        if (_below(4) == 0) swap.sqrtPriceLimitX96 = _priceIn(swap.zeroForOne ? tick - 3 : tick + 3);
    }

    function _position() private returns (address owner, uint256 tokenId) {
        owner = _flip() ? ALICE : BOB;
        IERC721Enumerable nfts = IERC721Enumerable(address(manager));
        if (nfts.balanceOf(owner) == 0) _open(owner, _openParams(20 ether, 20 ether));
        tokenId = nfts.tokenOfOwnerByIndex(owner, _below(nfts.balanceOf(owner)));
    }

    function _range() private returns (int24 tickLower, int24 tickUpper) {
        (, int24 spotTick) = pool.slot0();
        tickLower = (spotTick / 10 + _between(-40, 20)) * 10;
        tickUpper = tickLower + 10 * (_flip() ? _between(1, 4) : _between(5, 90));
    }

    /// @dev Half the time, the value that pays for the wrapped token in ether.
    function _ether(uint256 amount0, uint256 amount1) private returns (uint256) {
        if (_flip()) return 0;
        return address(token0) == address(coin) ? amount1 : amount0;
    }

    /// @dev Makes `tick` the true price: the pool stands there until the mean does too.
    function _settleAt(int24 tick) private {
        _tick = tick;
        _pushTo(tick);
        VM.warp(VM.getBlockTimestamp() + 120);
    }

    /// @dev Moves the true price further than a keeper's deviation, a second ago.
    function _jump() private {
        _tick += _flip() ? _between(250, 1200) : -_between(250, 1200);
        _pushTo(_tick);
        VM.warp(VM.getBlockTimestamp() + 1);
    }

    function _amount() private returns (uint256) {
        return _below(5) == 0 ? 0 : _below(40 ether);
    }

    function _between(int24 low, int24 high) private returns (int24) {
        return low + int24(int256(_below(uint24(high - low) + 1)));
    }

    function _flip() private returns (bool) {
        return _below(2) == 0;
    }

    function _below(uint256 bound) private returns (uint256) {
        _seed = uint256(keccak256(abi.encode(_seed)));
        return _seed % bound;
    }
}
