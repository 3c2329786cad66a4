// The arguments and flags of each history task.
export const HISTORY = { folder: "A history: a folder with pool.json and events.csv, or sample for a synthetic week" };
const OUT = "The folder to write the history into";
const QUOTE = "The token that prices and values are in (default: the one that is more like money)";
const SETTINGS = "A YAML or JSON file with the same keys as these flags, which override it";
const TOKEN = "as a known symbol, SYMBOL:DECIMALS, or SYMBOL:DECIMALS:ADDRESS";

const POOL_OPTIONS = {
  poolFile: "A pool.json with whatever else is known of the pool",
  chain: "The pool's chain, by network name or id (default: as the data says, or else ethereum)",
  token0: `The token with the lower address, ${TOKEN}`,
  token1: `The other token, ${TOKEN}`,
  fee: "The pool's fee in millionths: 500 is 0.05%",
  tickSpacing: "The pool's tick spacing (default: the usual one for its fee)",
} as const;

export const importLine = {
  description: "Make a history from exported events, raw logs, Parquet, minute bars or candles",
  variadic: { files: "The files, or history folders, in any order. Gzip works" },
  options: {
    out: OUT,
    pool: "The pool's address, or a name like WETH/USDC/500. It picks one pool out of many",
    ...POOL_OPTIONS,
    columns: 'Your own names for columns, like "block=height,amount0=dx"',
    firstTime: "For logs without times: when the first one happened. The rest are estimated",
    liquidity: "For candles: the pool's active liquidity, as its contract reports it",
    tvl: "For candles, in place of --liquidity: the value of a full-range pool as deep, in the quote token",
    volumeShare: "For candles: the pool's share of their volume, like 20%",
    quote: "For candles: the token that their prices are in (default: as the file says)",
    candle: "For candles: their length, like 1h (default: the commonest step)",
    settings: SETTINGS,
  },
} as const;

export const fetchLine = {
  description: "Fetch a pool's history from the node of --network. Run it again to resume or to update",
  options: {
    out: OUT,
    pool: "The pool's address, or a name like WETH/USDC/500 (default: the pool already in --out)",
    from: "The first block, or a time such as 2024-01-05 (default: where the history in --out begins)",
    to: "The last block, or a time (default: latest)",
    token0: "SYMBOL:DECIMALS for token0, if its contract does not give them",
    token1: "The same for token1",
    timeout: "How long to wait for one answer (default: 30s)",
    settings: SETTINGS,
  },
} as const;

export const generateLine = {
  description: "Generate a synthetic history: a random price with jumps, arbitrage, noise traders and providers",
  options: {
    out: OUT,
    seed: "The same seed gives the same history (default: 1)",
    from: "When it starts (default: 2024-01-01)",
    duration: "How long it lasts (default: 7d)",
    step: "How often the fair price moves (default: 1m)",
    price: "The first price, in quote per base (default: 2250)",
    drift: 'The expected yearly growth of the price, like 10% or " -10%" (default: 0)',
    volatility: "The yearly volatility between jumps (default: 60%)",
    jumps: "How many jumps to expect in a year (default: 0)",
    jumpMean: "The mean of a jump in the price's logarithm (default: 0)",
    jumpVolatility: "Its standard deviation (default: 5%)",
    tvl: "The value of the pool's positions, in the quote token (default: 100e6)",
    volume: "What noise traders bring in a day, in the quote token. Arbitrage comes on top (default: 50e6)",
    trades: "Noise trades in a day (default: 2000)",
    rebalances: "Positions that providers move in a day (default: 24)",
    gasPrice: "The median gas price in gwei (default: 20)",
    quote: QUOTE,
    pool: "The pool to imitate, by address or name (default: WETH/USDC/500)",
    ...POOL_OPTIONS,
    settings: SETTINGS,
  },
} as const;

export const infoLine = {
  description: "Show a history's pool, fidelity, span, counts, volume and gaps",
  positionals: HISTORY,
  options: { quote: QUOTE, out: "Also write this to a JSON file" },
} as const;

export const positionsLine = {
  description: "Show what each position in a history earned and lost",
  positionals: HISTORY,
  options: {
    quote: QUOTE,
    owner: "Only this address's positions",
    top: "How many to print, by their gain or loss against holding (default: 20)",
    out: "Write them all to a .csv or .json file",
  },
} as const;
