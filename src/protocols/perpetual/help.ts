// Apart from the settings themselves, so that listing Hardhat's tasks loads nothing else.
export const perpetualHelp = {
  perpetual: `A token to trade a modelled perpetual on, or JSON with its terms: '{"token": "WETH", "fee": 0.0002}'`,
  funding: "The perpetual's funding: a file or folder in Binance's format, or a rate per 8 hours such as 0.01%",
} as const;
