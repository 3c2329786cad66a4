// SPDX-License-Identifier: GPL-2.0-or-later
pragma solidity ^0.8.28;

import {Acceptance} from "./ITermsOfService.sol";

/// @notice An exact-input swap in the position's own pool, sized off chain. It may fill partly.
struct Swap {
    bool zeroForOne;
    /// @dev 0 for no swap.
    uint256 amountIn;
    uint256 minAmountOut;
    /// @dev 0 for no limit.
    uint160 sqrtPriceLimitX96;
}

/// @notice An EIP-2612 permit for one of the pool's tokens, or the position manager's permit for the NFT.
struct Permit {
    /// @dev The token, or the position manager.
    address token;
    /// @dev The allowance, or the NFT's id.
    uint256 value;
    uint256 deadline;
    uint8 v;
    bytes32 r;
    bytes32 s;
}

/// @notice What a closed position is paid out in.
enum Payout {
    Both,
    Token0,
    Token1
}

/// @notice What an owner lets one keeper do with one position.
struct KeeperRights {
    address keeper;
    /// @dev The last second at which the keeper may act.
    uint40 expiry;
    /// @dev Seconds from one compound or rebalance to the next. A stop-loss never waits.
    uint32 cooldown;
    /// @dev How many more times the keeper may rebalance. With `maxLossBps`, it bounds the loss over the whole grant.
    uint16 rebalances;
    bool mayCompound;
    /// @dev A new range must lie within `minTick` and `maxTick`, and be `minWidth` to `maxWidth` ticks wide.
    int24 minTick;
    int24 maxTick;
    uint24 minWidth;
    uint24 maxWidth;
    /// @dev The keeper may close once the mean and the spot tick are both at or past one of these. A stop outside
    /// Uniswap's ticks is never reached.
    int24 stopBelow;
    int24 stopAbove;
    Payout stopPayout;
    /// @dev The most that one action may lose of the funds that it moves. What the owner has afterwards, leftovers
    /// included, is compared with what they had before, both at the mean price.
    uint16 maxLossBps;
    /// @dev The most of those funds that a compound or rebalance may send to the owner's wallet instead of depositing.
    uint16 maxLeftoverBps;
    /// @dev The period of the mean tick: at least 60.
    uint32 twapSeconds;
    /// @dev How far from the mean the tick may be: a second earlier, and as the action starts and ends. At most 200.
    uint16 maxTickDeviation;
}

/// @notice Manages Uniswap v3 positions, one transaction for each action. The user keeps the NFT, and the operator
/// holds nothing between transactions. Only a position's owner ever pays or is paid.
/// @dev Assumes that a transfer moves exactly its amount: tokens that take a fee or rebase are not supported.
/// Every action but `open` and `increase` needs the operator approved for the NFT, beforehand or by a permit.
interface IPositionOperator {
    struct OpenParams {
        address token0;
        address token1;
        uint24 fee;
        int24 tickLower;
        int24 tickUpper;
        /// @dev Taken from the caller.
        uint256 amount0;
        uint256 amount1;
        Swap swap;
        /// @dev The least that must go into the position.
        uint256 amount0Min;
        uint256 amount1Min;
        uint256 deadline;
    }

    struct IncreaseParams {
        uint256 tokenId;
        uint256 amount0;
        uint256 amount1;
        Swap swap;
        uint256 amount0Min;
        uint256 amount1Min;
        uint256 deadline;
    }

    struct DecreaseParams {
        uint256 tokenId;
        uint128 liquidity;
        /// @dev The least principal that must come out of the position.
        uint256 amount0Min;
        uint256 amount1Min;
        /// @dev Pays wrapped ether out as ether.
        bool unwrap;
        uint256 deadline;
    }

    struct CompoundParams {
        uint256 tokenId;
        Swap swap;
        uint256 amount0Min;
        uint256 amount1Min;
        uint256 deadline;
    }

    struct RebalanceParams {
        uint256 tokenId;
        int24 tickLower;
        int24 tickUpper;
        /// @dev The least principal that must come out of the old position.
        uint256 removed0Min;
        uint256 removed1Min;
        /// @dev Extra funds taken from the owner. A keeper must pass 0.
        uint256 amount0;
        uint256 amount1;
        Swap swap;
        /// @dev The least that must go into the new position.
        uint256 amount0Min;
        uint256 amount1Min;
        uint256 deadline;
    }

    struct CloseParams {
        uint256 tokenId;
        /// @dev The least principal that must come out of the position.
        uint256 amount0Min;
        uint256 amount1Min;
        Payout payout;
        /// @dev The least of the payout token that the owner must get in all: principal, fees and the swap's output.
        /// A bound on the swap alone would not do, since its input moves with the price. Unused with `Payout.Both`.
        uint256 minAmountOut;
        bool unwrap;
        uint256 deadline;
    }

    /// @notice A position was minted, by `open` or `rebalance`.
    event Opened(uint256 indexed tokenId, address indexed owner, address pool, int24 tickLower, int24 tickUpper);
    event Deposited(uint256 indexed tokenId, uint128 liquidity, uint256 amount0, uint256 amount1);
    /// @dev Principal that was removed through the position manager itself and left uncollected counts as fees.
    event Withdrawn(
        uint256 indexed tokenId,
        uint128 liquidity,
        uint256 principal0,
        uint256 principal1,
        uint256 fees0,
        uint256 fees1
    );
    event Swapped(address indexed pool, bool zeroForOne, uint256 amountIn, uint256 amountOut);
    /// @notice A position was burnt, by `close` or `rebalance`.
    event Closed(uint256 indexed tokenId, address indexed owner);
    event Rebalanced(uint256 indexed oldTokenId, uint256 indexed newTokenId);
    /// @notice A keeper was appointed, or its rights moved to a rebalanced position.
    event KeeperSet(uint256 indexed tokenId, address indexed keeper);
    event KeeperRevoked(uint256 indexed tokenId);
    event AllKeepersRevoked(address indexed owner);

    error DeadlinePassed(uint256 deadline);
    error TokensOutOfOrder(address token0, address token1);
    error PoolNotFound(address token0, address token1, uint24 fee);
    error NotOwner(uint256 tokenId, address caller);
    error UnexpectedEther(uint256 value);
    error UnexpectedPermit(address token);
    error UnexpectedCallback(address caller);
    error SwapExceedsFunds(uint256 amountIn, uint256 held);
    error TooLittleReceived(uint256 amountOut, uint256 minAmountOut);

    error InvalidRights();
    error TwapTooShort(uint32 twapSeconds, uint32 limit);
    error DeviationTooWide(uint16 maxTickDeviation, uint16 limit);
    error NotOwnerOrKeeper(uint256 tokenId, address caller);
    error RightsExpired(uint40 expiry);
    error BeyondRights();
    error CoolingDown(uint256 readyAt);
    error RangeOutsideLimits(int24 tickLower, int24 tickUpper);
    error StopNotReached(int24 spotTick, int24 meanTick);
    error SpotFarFromMean(int24 spotTick, int24 meanTick, uint16 limit);
    error MeanIsStale(int24 recentTick, int24 meanTick, uint16 limit);
    error LossTooHigh(uint256 lossBps, uint16 limit);
    error LeftoversTooHigh(uint256 leftoverBps, uint16 limit);

    /// @notice Takes the two amounts, swaps, mints a position to the caller with all that it can, and returns the rest.
    /// @dev To pay in ether, send the wrapped token's whole amount as the value. Its leftover comes back as ether.
    function open(
        OpenParams calldata params,
        Acceptance calldata acceptance,
        Permit[] calldata permits
    ) external payable returns (uint256 tokenId, uint128 liquidity);

    /// @notice Like `open`, into a position that the caller owns.
    function increase(
        IncreaseParams calldata params,
        Acceptance calldata acceptance,
        Permit[] calldata permits
    ) external payable returns (uint128 liquidity);

    /// @notice Removes liquidity, and pays it to the owner with all fees.
    function decrease(
        DecreaseParams calldata params,
        Permit[] calldata permits
    ) external returns (uint256 amount0, uint256 amount1);

    /// @notice Pays the owner all that the position is owed.
    function collect(
        uint256 tokenId,
        bool unwrap,
        Permit[] calldata permits
    ) external returns (uint256 amount0, uint256 amount1);

    /// @notice Collects the fees, swaps, and adds them to the position. For the owner or their keeper.
    function compound(
        CompoundParams calldata params,
        Acceptance calldata acceptance,
        Permit[] calldata permits
    ) external returns (uint128 liquidity);

    /// @notice Empties and burns the position, swaps, and mints a new range. For the owner or their keeper.
    function rebalance(
        RebalanceParams calldata params,
        Acceptance calldata acceptance,
        Permit[] calldata permits
    ) external payable returns (uint256 tokenId, uint128 liquidity);

    /// @notice Empties and burns the position, and pays the owner. Their keeper may call it once a stop is reached.
    function close(
        CloseParams calldata params,
        Permit[] calldata permits
    ) external returns (uint256 amount0, uint256 amount1);

    /// @notice Appoints a position's keeper, in place of any other.
    /// @dev The owner must have approved the operator for all their positions, since a rebalance mints a new one.
    /// The rights end when the NFT is transferred or a permit for it is used.
    function setKeeper(uint256 tokenId, KeeperRights calldata rights) external;

    function revokeKeeper(uint256 tokenId) external;

    /// @notice Ends every right that the caller has granted. Unlike `revokeKeeper`, a keeper cannot dodge it by
    /// rebalancing to a new id first.
    function revokeAllKeepers() external;

    /// @notice A position's keeper and when it last compounded or rebalanced. All zero if there is none, or if its
    /// rights have lapsed. Expired rights are still shown.
    function keeperOf(uint256 tokenId) external view returns (KeeperRights memory rights, uint40 lastActionAt);
}
