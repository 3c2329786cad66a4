import { parseAbi } from "viem";

export const factoryAbi = parseAbi([
  "function getPool(address tokenA, address tokenB, uint24 fee) view returns (address)",
  "function feeAmountTickSpacing(uint24 fee) view returns (int24)",
  "function enableFeeAmount(uint24 fee, int24 tickSpacing)",
  "function createPool(address tokenA, address tokenB, uint24 fee) returns (address)",
  "function setOwner(address owner)",
]);

export const poolAbi = parseAbi([
  "function initialize(uint160 sqrtPriceX96)",
  "function slot0() view returns (uint160 sqrtPriceX96, int24 tick, uint16, uint16, uint16, uint32 feeProtocol)",
  "function liquidity() view returns (uint128)",
  "function feeGrowthGlobal0X128() view returns (uint256)",
  "function feeGrowthGlobal1X128() view returns (uint256)",
  "function ticks(int24 tick) view returns (uint128 gross, int128 net, uint256 outside0X128, uint256 outside1X128)",
  "function positions(bytes32 key) view returns (uint128, uint256, uint256, uint128, uint128)",
  "event Swap(address indexed sender, address indexed recipient, int256 amount0, int256 amount1, uint160 sqrtPriceX96, uint128 liquidity, int24 tick)",
]);

/** The position manager as an ERC-721. */
export const nftAbi = parseAbi([
  "function balanceOf(address owner) view returns (uint256)",
  "function tokenOfOwnerByIndex(address owner, uint256 index) view returns (uint256)",
  "function isApprovedForAll(address owner, address operator) view returns (bool)",
  "function setApprovalForAll(address operator, bool approved)",
]);

export const routerAbi = parseAbi([
  "function exactInput((bytes path, address recipient, uint256 deadline, uint256 amount, uint256 limit) params) payable returns (uint256)",
  "function exactOutput((bytes path, address recipient, uint256 deadline, uint256 amount, uint256 limit) params) payable returns (uint256)",
]);

export const router02Abi = parseAbi([
  "function exactInput((bytes path, address recipient, uint256 amount, uint256 limit) params) payable returns (uint256)",
  "function exactOutput((bytes path, address recipient, uint256 amount, uint256 limit) params) payable returns (uint256)",
  "function multicall(uint256 deadline, bytes[] data) payable returns (bytes[])",
]);
